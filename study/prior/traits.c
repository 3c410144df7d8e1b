/* Traits come from keys, a table of draws, length frequencies and FishLife, in that order of
 * reading. Each of the first three overrides those before it, and all of them override FishLife. */
#include "base/commas.h"
#include "stock/biology.h"
#include "study/prior/lengths.h"

#include <ctype.h>
#include <string.h>

#define NONE TRAIT_COUNT

#define FOR(route) (1U << ROUTE_##route)
#define FOR_ALL (~0U)

/* The routes need `trait` or `instead`, where `with` is given and `unless` is not. */
static const struct {
    unsigned routes;
    TraitId trait, instead, with, unless;
} NEEDS[] = {
    {FOR_ALL, TRAIT_MORTALITY, NONE, NONE, NONE},
    {FOR_ALL, TRAIT_MAX_AGE, NONE, NONE, NONE},
    {FOR_ALL, TRAIT_LINF, TRAIT_LENGTH_2, NONE, NONE},
    {FOR_ALL, TRAIT_GROWTH_K, NONE, TRAIT_LINF, NONE},
    {FOR_ALL, TRAIT_GROWTH_K, TRAIT_LENGTH_MID, NONE, NONE},
    {FOR_ALL, TRAIT_AGE_1, NONE, TRAIT_LENGTH_2, NONE},
    {FOR_ALL, TRAIT_AGE_2, NONE, TRAIT_LENGTH_2, NONE},
    {FOR_ALL, TRAIT_LENGTH_1, NONE, TRAIT_LENGTH_2, NONE},
    {FOR_ALL, TRAIT_LENGTH_2, NONE, TRAIT_LENGTH_1, NONE},
    {~FOR(LESLIE), TRAIT_MATURITY_LENGTH, TRAIT_MATURITY_AGE, NONE, NONE},
    {FOR(LESLIE), TRAIT_MATURITY_LENGTH, TRAIT_MATURITY_AGE, NONE, TRAIT_FIRST_BREEDING_AGE},
    {FOR(LESLIE), TRAIT_STEEPNESS, TRAIT_EGG_SURVIVAL, NONE, NONE},
    {FOR(LESLIE), TRAIT_FECUNDITY, NONE, TRAIT_EGG_SURVIVAL, NONE},
    {FOR(EQUILIBRIUM) | FOR(RMAX), TRAIT_STEEPNESS, NONE, NONE, NONE},
    {FOR(EQUILIBRIUM), TRAIT_SELECTIVITY_LENGTH, TRAIT_SELECTIVITY_SHARE, NONE, NONE},
    {FOR(EQUILIBRIUM), TRAIT_SELECTIVITY_WIDTH, TRAIT_SELECTIVITY_SHARE_WIDTH, NONE, NONE},
    {FOR(STEEPNESS), TRAIT_BATCH_CONSTANT, NONE, NONE, NONE},
    {FOR(STEEPNESS), TRAIT_BATCH_COEFFICIENT, NONE, NONE, NONE},
    {FOR(STEEPNESS), TRAIT_BATCH_EXPONENT, NONE, NONE, NONE},
    {FOR(STEEPNESS), TRAIT_BATCH_FACTOR, NONE, NONE, NONE},
    {FOR(STEEPNESS), TRAIT_SPAWNING_DAYS, NONE, NONE, NONE},
    {FOR(STEEPNESS), TRAIT_LARVAL_SURVIVAL, NONE, NONE, NONE},
    {FOR(DEPLETION), TRAIT_CAPTURE_LENGTH, NONE, NONE, NONE},
    {FOR(DEPLETION), TRAIT_WEIGHT_A, NONE, NONE, NONE},
    {FOR(DEPLETION), TRAIT_WEIGHT_B, NONE, NONE, NONE},
};

static const Field *field_of(TraitId id)
{
    return &PRIOR_GRAMMAR.kinds[SECTION_TRAITS].fields.items[id];
}

static void describe_traits(const Section *section, Traits *traits)
{
    for (TraitId id = 0; id < TRAIT_COUNT; id++) {
        const Range range = field_of(id)->range;
        Trait *trait = &traits->of[id];
        trait->name = field_of(id)->key;
        trait->is_given = section->resolved[id] != NULL;
        trait->lo = range.above_lo ? nextafter(range.lo, INFINITY) : range.lo;
        trait->hi = range.hi;
    }
}

static bool load_column(const Table *table, size_t column, Trait *trait, Arena *arena, Error *error)
{
    if (trait->column != NULL) {
        return FAIL_INPUT(error, "%s: has two columns for %s; keep one", table->path, trait->name);
    }
    trait->is_given = true;
    trait->column = table_numbers(table, column, arena, error);
    for (size_t row = 0; trait->column != NULL && row < table->n_rows; row++) {
        if (isnan(trait->column[row])) {
            return FAIL_AT(error, table_place(table, row),
                           "%s is blank; fill it in, or remove the row", trait->name);
        }
    }
    return trait->column != NULL;
}

/* "Natural mortality (per year)", and R's "natural.mortality", name that trait too. */
static void join_words(char *heading)
{
    for (char *c = heading; *c != '\0'; c++) {
        if (strchr(" .-", *c) != NULL && isalnum((unsigned char)c[1])) {
            *c = '_';
        }
    }
}

static bool load_table(PriorFile *file, const Section *section, Arena *arena, Error *error)
{
    Traits *traits = &file->derivation.traits;
    const char *names[TRAIT_COUNT + 1] = {0};
    for (TraitId id = 0; id < TRAIT_COUNT; id++) {
        names[id] = traits->of[id].name;
    }
    const char *path = settings_file_path(&file->settings, section_setting(section, "table"),
                                          file->table, arena, error);
    Table table;
    if (path == NULL || !table_read(path, names, arena, &table, error)) {
        return false;
    }
    for (size_t i = 0; i < table.header.cells.count; i++) {
        join_words(table.header.cells.items[i]);
    }
    bool ok = table.n_rows >= 8 ||
              FAIL_INPUT(error, "%s: has %zu draws; a prior needs 8 or more", path, table.n_rows);
    for (size_t i = 0; ok && i < table.header.cells.count * TRAIT_COUNT; i++) {
        Trait *trait = &traits->of[i % TRAIT_COUNT];
        ok = !table_heading_is(table.header.cells.items[i / TRAIT_COUNT], trait->name) ||
             load_column(&table, i / TRAIT_COUNT, trait, arena, error);
    }
    file->derivation.n_draws = table.n_rows;
    return ok;
}

static bool load_fishlife(PriorFile *file, Arena *arena, Error *error)
{
    const Setting *setting =
        section_setting(settings_only(&file->settings, SECTION_FISHLIFE), "file");
    file->fishlife.file =
        settings_file_path(&file->settings, setting, file->fishlife.file, arena, error);
    return file->fishlife.file != NULL &&
           fishlife_add(&file->fishlife, &file->derivation.traits, arena, error);
}

static bool load_steepness(Derivation *derivation, const Setting *setting, Error *error)
{
    if (setting == NULL || setting->values.count == 1 ||
        derivation->traits.of[TRAIT_STEEPNESS].column != NULL) {
        return true;
    }
    for (size_t i = 0; i < setting->values.count; i++) {
        derivation->steepness[derivation->n_levels++] = setting->values.items[i].number;
        if (isnan(derivation->steepness[i]) || derivation->route > ROUTE_EQUILIBRIUM) {
            return FAIL_AT(error, setting->place,
                           "steepness can be a list only of numbers, in the routes leslie and "
                           "equilibrium; give one number or distribution");
        }
    }
    return true;
}

static bool find_varying(const Traits *traits, const char *name, TraitId *id, Error *error)
{
    Suggestion suggestion = {.word = name};
    for (*id = 0; *id < TRAIT_COUNT; (*id)++) {
        const Trait *trait = &traits->of[*id];
        if (word_is(name, trait->name)) {
            return (trait_varies(trait) && trait->column == NULL) ||
                   FAIL_INPUT(error,
                              "correlations: %s has no distribution; give it one, or drop the pair",
                              name);
        }
        suggestion_offer(&suggestion, trait->name);
    }
    (void)FAIL_INPUT(error, "correlations: \"%.60s\" is not a trait", name);
    (void)suggestion_append(&suggestion, error);
    return false;
}

/* "max_age ~ natural_mortality: -0.3". */
static bool add_correlation(Traits *traits, char *text, bool is_set[TRAIT_COUNT][TRAIT_COUNT],
                            Error *error)
{
    const char *first = word_trim(word_take(&text, "~"));
    const char *second = text == NULL ? "" : word_trim(word_take(&text, ":"));
    double rho = 0;
    if (text == NULL) {
        return FAIL_INPUT(error,
                          "correlations: cannot use the pair at \"%.60s\"; write max_age ~ "
                          "natural_mortality: -0.3, with a number above -1 and below 1",
                          first);
    }
    TraitId a = 0;
    TraitId b = 0;
    if (!field_parse_number(AS_FIELD("a correlation", NUMBER, BETWEEN(-1, 1)), word_trim(text),
                            &rho, error) ||
        !find_varying(traits, first, &a, error) || !find_varying(traits, second, &b, error)) {
        return false;
    }
    if (a == b || is_set[a][b]) {
        return FAIL_INPUT(error, "correlations: %s ~ %s repeats a trait or a pair; remove it",
                          first, second);
    }
    is_set[a][b] = is_set[b][a] = true;
    traits->correlation[a][b] = traits->correlation[b][a] = rho;
    return true;
}

static bool load_correlations(PriorFile *file, const Section *section, Arena *arena, Error *error)
{
    Traits *traits = &file->derivation.traits;
    bool is_set[TRAIT_COUNT][TRAIT_COUNT] = {{0}};
    Words pairs = {0};
    bool ok = file->correlations == NULL || words_split(file->correlations, arena, &pairs, error);
    for (size_t i = 0; ok && i < pairs.count; i++) {
        ok = add_correlation(traits, pairs.items[i], is_set, error);
        if (!ok) {
            commas_explain(file->correlations, error);
        }
    }
    ok = ok && traits_prepare(traits, arena, error);
    if (!ok) {
        const bool is_of_file = file->correlations == NULL && file->fishlife.file != NULL;
        error_locate(error, is_of_file ? (Place){file->fishlife.file, 0}
                                       : section_place(section, "correlations"));
    }
    return ok;
}

static bool has(const Traits *traits, TraitId id)
{
    return id != NONE && traits->of[id].is_given;
}

static bool check_complete(const Derivation *derivation, const Section *section, Error *error)
{
    const Traits *traits = &derivation->traits;
    for (TraitId a = 0; a < TRAIT_COUNT; a++) {
        for (TraitId b = 0; has(traits, a) && b < a; b++) {
            if (has(traits, b) && fields_are_rivals(field_of(a), field_of(b))) {
                return FAIL_AT(error, section->place,
                               "both %s and %s are given; keep one of the two", field_of(b)->key,
                               field_of(a)->key);
            }
        }
    }
    for (size_t i = 0; i < COUNT_OF(NEEDS); i++) {
        const bool applies = (NEEDS[i].routes >> derivation->route & 1U) != 0 &&
                             (NEEDS[i].with == NONE || has(traits, NEEDS[i].with)) &&
                             !has(traits, NEEDS[i].unless);
        if (applies && !has(traits, NEEDS[i].trait) && !has(traits, NEEDS[i].instead)) {
            const bool has_choice = NEEDS[i].instead != NONE;
            return FAIL_AT(error, section->place, "the route %s needs %s%s%s; add it to [traits]",
                           ROUTE_NAMES[derivation->route], field_of(NEEDS[i].trait)->key,
                           has_choice ? " or " : "",
                           has_choice ? field_of(NEEDS[i].instead)->key : "");
        }
    }
    const Trait *max_age = &traits->of[TRAIT_MAX_AGE];
    if (max_age->column == NULL && !biology_check_ages(section_setting(section, "mortality_at_age"),
                                                       &derivation->conventions.mortality_at_age,
                                                       max_age->distribution.hi, error)) {
        return false;
    }
    return derivation->conventions.mortality_at_age.count <= OLDEST_AGE + 1 ||
           FAIL_AT(error, section_place(section, "mortality_at_age"),
                   "mortality_at_age has more than the limit of %d points; keep one an age",
                   OLDEST_AGE + 1);
}

bool prior_traits_load(PriorFile *file, Arena *arena, Error *error)
{
    const Section *section = settings_only(&file->settings, SECTION_TRAITS);
    Derivation *derivation = &file->derivation;
    describe_traits(section, &derivation->traits);
    if (file->table != NULL && !load_table(file, section, arena, error)) {
        return false;
    }
    if (file->lengths_file != NULL) {
        lengths_give_traits(file);
    }
    const bool ok = file->fishlife.file == NULL || load_fishlife(file, arena, error);
    Trait *mortality = &derivation->traits.of[TRAIT_MORTALITY];
    if (!mortality->is_given && !section_setting(section, "mortality_at_age")->is_default) {
        mortality->is_given = true;
        mortality->distribution = distribution_fixed(1);
    }
    return ok && load_steepness(derivation, section->resolved[TRAIT_STEEPNESS], error) &&
           check_complete(derivation, section, error) &&
           load_correlations(file, section, arena, error);
}
