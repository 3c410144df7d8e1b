#include "stock/biology.h"

#include "base/io/year_table.h"

/* Keys for which a table may stand in. */
static const char *const GROWTH_KEYS[] = {"age_1",    "length_1", "age_2",
                                          "length_2", "growth_k", "growth_shape",
                                          "weight_a", "weight_b", NULL};
static const char *const MATURITY_KEYS[] = {"maturity_length_50", "maturity_slope",
                                            "first_mature_age", NULL};
static const char *const GEAR_KEYS[] = {"selectivity_length_50", "selectivity_width", NULL};

/* Those that the stock as a whole takes from its keys, and not from tables. */
typedef struct {
    bool mortality, maturity, growth;
} Curves;

Sections biology_fleets(const Settings *settings)
{
    const SectionType type = grammar_find(settings->grammar, "fleet");
    const bool are_true = grammar_parent(settings->grammar, type) == SECTION_FISHERY;
    return are_true ? settings->of[type] : (Sections){0};
}

Sections biology_gears(const Settings *settings)
{
    const Sections fleets = biology_fleets(settings);
    return fleets.count > 0 ? fleets : settings->of[SECTION_FISHERY];
}

static Curves curves_of(const Settings *settings)
{
    const Section *stock = settings_only(settings, SECTION_STOCK);
    Curves curves = {.mortality = !section_has(stock, "mortality_at_age"),
                     .maturity = !section_has(stock, "maturity_at_age") &&
                                 !section_has(stock, "fecundity_at_age")};
    curves.growth = curves.maturity || !section_has(stock, "weight_at_age");
    const Sections gears = biology_gears(settings);
    for (size_t i = 0; i < gears.count; i++) {
        curves.growth = curves.growth || !section_has(gears.items[i], "selectivity_at_age") ||
                        !section_has(gears.items[i], "catch_weight_at_age");
    }
    return curves;
}

static bool require(const Section *section, const char *const *keys, const char *engine,
                    Error *error)
{
    for (size_t i = 0; i < section->kind->fields.count; i++) {
        const Field *field = &section->kind->fields.items[i];
        if (section->resolved[i] != NULL || !word_in(field->key, keys)) {
            continue;
        }
        return engine == NULL ? FAIL_AT(error, section->place, "[%s] needs the key \"%s\". %s",
                                        section->label, field->key, field->help)
                              : FAIL_AT(error, section->place,
                                        "the %s engine needs the key \"%s\" in [%s]. %s", engine,
                                        field->key, section->label, field->help);
    }
    return true;
}

static bool require_curves(const Settings *settings, Curves curves, const char *engine,
                           Error *error)
{
    const Section *stock = settings_only(settings, SECTION_STOCK);
    const Section *female = settings_only(settings, SECTION_FEMALE);
    if (!require(stock, WORD_LIST("max_age"), engine, error) ||
        (curves.maturity && !require(stock, MATURITY_KEYS, engine, error)) ||
        (curves.mortality && !require(female, WORD_LIST("natural_mortality"), engine, error))) {
        return false;
    }
    return !curves.growth || require(female, GROWTH_KEYS, engine, error);
}

bool biology_require_curves(const Settings *settings, const char *engine, Error *error)
{
    const Curves own = curves_of(settings);
    if (require_curves(settings, (Curves){own.mortality, true, true}, engine, error)) {
        return true;
    }
    if (!own.growth || !own.maturity) {
        error_append(error, " It takes growth and maturity from their curves, and not from tables; "
                            "add those keys, or use the aspm_fast engine.");
    }
    return false;
}

bool biology_require_growth(const Settings *settings, const char *engine, Error *error)
{
    Curves curves = curves_of(settings);
    curves.growth = true;
    return require_curves(settings, curves, engine, error);
}

bool biology_require(const Settings *settings, const char *engine, Error *error)
{
    const Sections gears = biology_gears(settings);
    bool ok = require_curves(settings, curves_of(settings), engine, error);
    if (!ok && section_has(settings_only(settings, SECTION_STOCK), "weight_at_age")) {
        error_append(error, " To do without curves, give fecundity_at_age, and selectivity_at_age "
                            "and catch_weight_at_age for every fleet.");
    }
    for (size_t i = 0; ok && i < gears.count; i++) {
        ok = section_has(gears.items[i], "selectivity_at_age") ||
             require(gears.items[i], GEAR_KEYS, engine, error);
    }
    return ok;
}

static bool check_unused(const Section *section, const char *const *keys, const char *remedy,
                         Error *error)
{
    for (; *keys != NULL; keys++) {
        if (section_gives(section, *keys)) {
            return FAIL_AT(error, section_place(section, *keys),
                           "%s has no effect on the stock, since a table takes its place; %s",
                           *keys, remedy);
        }
    }
    return true;
}

/* Curves of growth and maturity may stand beside a table, since they can serve an estimator. */
static bool check_no_unused(const Settings *settings, Error *error)
{
    const Section *stock = settings_only(settings, SECTION_STOCK);
    bool ok = !section_has(stock, "fecundity_at_age") ||
              check_unused(stock, WORD_LIST("fecundity", "fecundity_exponent", "breeding_cycle"),
                           "remove one of the two", error);
    for (SectionType type = SECTION_FEMALE; ok && type <= SECTION_MALE; type++) {
        ok = curves_of(settings).mortality ||
             check_unused(settings_only(settings, type), WORD_LIST("natural_mortality"),
                          "vary mortality_multiplier in [stock] instead", error);
    }
    return ok;
}

bool biology_require_stock(const Settings *settings, Error *error)
{
    return require(settings_only(settings, SECTION_STOCK), WORD_LIST("steepness"), NULL, error) &&
           biology_require(settings, NULL, error);
}

bool biology_require_truth(const Settings *settings, Error *error)
{
    return biology_require_stock(settings, error) &&
           require(settings_only(settings, SECTION_FISHERY), WORD_LIST("first_year", "last_year"),
                   NULL, error) &&
           check_no_unused(settings, error);
}

bool biology_check_ages(const Setting *setting, const Series *by_age, double max_age, Error *error)
{
    return setting == NULL || by_age->x[0] <= max_age ||
           FAIL_AT(error, setting->place,
                   "%s is by age, and its points start at %g, beyond the max_age of %g; write one "
                   "number, or age:value points. It cannot vary by year or by length",
                   setting->field->key, by_age->x[0], max_age);
}

bool biology_check_tables(const Section *section, size_t scenario, const LifeHistory *life,
                          Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < section->kind->fields.count; i++) {
        const Setting *setting = section->resolved[i];
        if (setting == NULL || setting->field->type != FIELD_AT_AGE) {
            continue;
        }
        const Value *value = setting_value(setting, scenario);
        const bool needs_males =
            life->female_fraction < 1 &&
            !word_in(setting->field->key, WORD_LIST("maturity_at_age", "fecundity_at_age"));
        ok = value->file != NULL
                 ? age_table_check(value->table, life->max_age, needs_males, error)
                 : biology_check_ages(setting, &value->series, (double)life->max_age, error);
    }
    return ok;
}

static bool check_sex(const Section *section, const SexTraits *traits, size_t max_age, Error *error)
{
    if (!biology_check_ages(section_setting(section, "natural_mortality"),
                            &traits->natural_mortality, (double)max_age, error)) {
        return false;
    }
    return !section_has(section, "age_2") ||
           (traits->age_2 > traits->age_1 && traits->length_2 > traits->length_1) ||
           FAIL_AT(error,
                   section_place(section, traits->age_2 > traits->age_1 ? "length_2" : "age_2"),
                   "age_2 and length_2 must be above age_1 and length_1 in [%s]", section->label);
}

static bool check_recruitment(const Section *stock, const Recruitment *recruitment, Error *error)
{
    const double most = recruitment_max_steepness(recruitment);
    const double least = recruitment_min_steepness(recruitment);
    if (recruitment->floor > 0 && recruitment->curve != CURVE_HOCKEY_STICK) {
        return FAIL_AT(error, section_place(stock, "recruitment_floor"),
                       "recruitment_floor is only for recruitment = hockey_stick; remove it");
    }
    return !section_has(stock, "steepness") ||
           (recruitment->steepness <= most &&
            (recruitment->floor == 0 || recruitment->steepness > least)) ||
           FAIL_AT(error, section_place(stock, "steepness"),
                   "steepness cannot be %g; on this stock-recruit curve it must be above %.4g "
                   "and at most %.4g",
                   recruitment->steepness, least, fmin(most, 10));
}

bool biology_load_gear(const Section *section, size_t scenario, const LifeHistory *life,
                       FisheryKeys *keys, Error *error)
{
    *keys = (FisheryKeys){0};
    section_fill(section, scenario, keys);
    const Selectivity *selectivity = &keys->selectivity;
    if (selectivity->at_age == NULL && selectivity->form == SELECTIVITY_DOMED &&
        !(selectivity->descent_50 * selectivity->descent_width > 0)) {
        return FAIL_AT(error, section_place(section, "selectivity"),
                       "a dome needs descent_length_50 and descent_width; add them to [%s]",
                       section->label);
    }
    return biology_check_tables(section, scenario, life, error);
}

bool biology_load(const Settings *settings, size_t scenario, LifeHistory *life, Error *error)
{
    const Section *stock = settings_only(settings, SECTION_STOCK);
    const Section *gear = settings_only(settings, SECTION_FISHERY);
    *life = (LifeHistory){0};
    section_fill(stock, scenario, life);
    life->extra_mortality -= 1; /* its key is a multiplier */
    FisheryKeys fishery;
    bool ok = check_recruitment(stock, &life->recruitment, error) &&
              biology_check_tables(stock, scenario, life, error) &&
              biology_load_gear(gear, scenario, life, &fishery, error);
    if (ok) {
        life->selectivity = fishery.selectivity;
        life->uses_pope = fishery.uses_pope;
        life->last_year = section_has(gear, "last_year") ? fishery.years.last : LAST_POSSIBLE_YEAR;
    }
    for (Sex sex = 0; ok && sex < SEX_COUNT; sex++) {
        const Section *section = settings_only(settings, SECTION_FEMALE + sex);
        section_fill(section, scenario, &life->sex[sex]);
        ok = check_sex(section, &life->sex[sex], life->max_age, error);
    }
    return ok;
}

Years years_of_study(const Settings *settings)
{
    const Section *fishery = settings_only(settings, SECTION_FISHERY);
    const Values firsts = section_setting(fishery, "first_year")->values;
    const Values lasts = section_setting(fishery, "last_year")->values;
    Years years = {LAST_POSSIBLE_YEAR, 0};
    for (size_t i = 0; i < firsts.count; i++) {
        years.first = (int)fmin(years.first, firsts.items[i].number);
    }
    for (size_t i = 0; i < lasts.count; i++) {
        years.last = (int)fmax(fmax(years.last, years.first), lasts.items[i].number);
    }
    return years;
}
