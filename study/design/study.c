#include "study/design/study.h"

#include "base/config/years.h"
#include "stock/tables.h"
#include "study/commands.h"
#include "study/design/conditioning_keys.h"
#include "study/design/departures.h"
#include "study/design/histories.h"
#include "study/design/joint.h"
#include "study/design/kind.h"
#include "study/design/management.h"
#include "study/design/pairing.h"
#include "study/design/published.h"

static bool is_standard(const Setting *setting)
{
    static const char *const standard[] = {"steepness", "cv_catch", "cv_cpue", NULL};
    return (setting->section->type == SECTION_STOCK ||
            setting->section->type == SECTION_OBSERVATION) &&
           word_in(setting->field->key, standard);
}

static bool is_key_of_the_truth(const Grammar *grammar, const char *key)
{
    bool is_found = false;
    for (const SectionKind *kind = grammar->kinds; kind < grammar->kinds + SECTION_LESLIE; kind++) {
        is_found = is_found || fields_have(kind->fields, key);
    }
    return is_found;
}

/* Keys that occur in one section only go by their own names: steepness, but male_growth_k. */
static const char *factor_name(Study *study, const Setting *setting, Error *error)
{
    const Section *section = setting->section;
    const SectionType type = section->type;
    const bool plain = section->kind->most == 1 && type != SECTION_FEMALE && type != SECTION_MALE &&
                       type != SECTION_LESLIE && type != SECTION_CONDITIONING &&
                       !(type == SECTION_ESTIMATOR &&
                         is_key_of_the_truth(study->settings.grammar, setting->field->key));
    if (plain) {
        return setting->field->key;
    }
    return arena_printf(&study->arena, error, "%s_%s%s%s", section->kind->name, section->name,
                        *section->name != '\0' ? "_" : "", setting->field->key);
}

static bool add_factor(Study *study, const char *name, const Setting *setting, Stage stage,
                       Error *error)
{
    if (name != NULL && study->n_factors == MAX_FACTORS) {
        return FAIL_INPUT(error, "%s: more than the limit of %d factors; split the study",
                          study->settings.path, MAX_FACTORS);
    }
    for (size_t i = 0; name != NULL && setting != NULL && i < study->n_factors; i++) {
        if (word_is(study->factors[i].name, name)) {
            return FAIL_AT(error, setting->place, "two factors would be named %s; rename [%s]",
                           name, setting->section->label);
        }
    }
    if (name != NULL) {
        study->factors[study->n_factors++] = (Factor){name, setting, stage};
    }
    return name != NULL;
}

/* How catches were reported has a say in the size of a conditioned stock. Quotas have one in the
 * reference points, which cost little to find again, unless the truth is all that is wanted. */
static Stage stage_of(const Study *study, const Section *section, const char *key, Stage last)
{
    const bool has_quotas = last == STAGE_TRUTH && study->settings.of[SECTION_QUOTA].count > 0;
    const bool is_of_truth =
        section->type == SECTION_OBSERVATION
            ? (study->is_conditioned && word_is(key, "reported_fraction")) ||
                  ((study->is_conditioned || has_quotas) && word_is(key, "report_discards"))
            : section->type == SECTION_QUOTA && has_quotas;
    return is_of_truth ? STAGE_TRUTH : section_stage(section->type);
}

/* Those of one stage, in the order of the tables of keys, so that reordering a file's lines changes
 * nothing. */
static bool add_section_factors(Study *study, const Section *section, Stage stage, Stage last,
                                Error *error)
{
    bool ok = true;
    for (SectionType type = 0; type < SECTION_COUNT; type++) {
        const SectionKind *kind = &study->settings.grammar->kinds[type];
        const Grammar *grammar = study->settings.grammar;
        const bool has_keys =
            type == section->type ||
            (grammar_parent(grammar, type) == section->type && !grammar_shares_keys(grammar, type));
        for (size_t f = 0; ok && has_keys && f < kind->fields.count; f++) {
            const Setting *setting = section_setting(section, kind->fields.items[f].key);
            if (stage_of(study, section, kind->fields.items[f].key, last) != stage) {
                continue;
            }
            if (setting == NULL && section->type == SECTION_OBSERVATION &&
                word_is(kind->fields.items[f].key, "cv_cpue")) {
                ok = add_factor(study, "cv_cpue", NULL, stage, error);
            } else if (setting != NULL && setting->section == section && !setting->is_tied &&
                       (setting->values.count > 1 || is_standard(setting))) {
                ok = add_factor(study, factor_name(study, setting, error), setting, stage, error);
            }
        }
    }
    return ok;
}

static bool find_factors(Study *study, Stage last, Error *error)
{
    bool ok = true;
    for (size_t turn = 0; ok && turn < (last + 1) * SECTION_COUNT; turn++) {
        const Stage stage = (Stage)(turn / SECTION_COUNT);
        const SectionType type = turn % SECTION_COUNT;
        const Sections *sections =
            type == SECTION_CATCH ? &study->histories : &study->settings.of[type];
        if (type == SECTION_CATCH && stage == STAGE_TRUTH) {
            ok = add_factor(study, "catch_history", &study->history, STAGE_TRUTH, error);
        }
        for (size_t i = 0; ok && i < sections->count; i++) {
            ok = add_section_factors(study, sections->items[i], stage, last, error);
        }
    }
    return ok;
}

static bool cross_factors(Study *study, Error *error)
{
    double count = 1;
    for (size_t i = 0; i < study->n_factors; i++) {
        count *= (double)factor_levels(&study->factors[i]);
    }
    if (count > MAX_SCENARIOS) {
        return FAIL_INPUT(error,
                          "%s: its factors cross into %.4g scenarios, and the limit is %s; "
                          "drop some levels, or split the study",
                          study->settings.path, count, number_count(MAX_SCENARIOS).text);
    }
    study->n_scenarios = study->per_operating_model = 1;
    for (size_t i = study->n_factors; i-- > 0;) {
        const Factor *factor = &study->factors[i];
        if (factor->setting != NULL) {
            ((Setting *)factor->setting)->stride = study->n_scenarios; /* the study owns it */
        }
        study->n_scenarios *= factor_levels(factor);
        if (factor->stage != STAGE_TRUTH) {
            study->per_operating_model = study->n_scenarios;
        }
    }
    joint_align(study);
    return true;
}

static bool count_replicates(Study *study, Error *error)
{
    const Setting *replicates =
        section_setting(settings_only(&study->settings, SECTION_STUDY), "replicates");
    if (replicates->values.count > 1) {
        return FAIL_AT(error, replicates->place,
                       "replicates cannot be a list; give one number, "
                       "without a thousands separator");
    }
    study->n_replicates = (size_t)replicates->values.items[0].number;
    study->n_results = study->kind->count_results(study);
    const size_t fits = study->n_scenarios * study->n_replicates * study->n_results;
    return fits <= MAX_FITS ||
           FAIL_AT(error, replicates->place,
                   "the study has %s %s, and the limit is %s; lower "
                   "replicates, or split the study",
                   number_count(fits).text, result_names(study->kind->parts)->results,
                   number_count(MAX_FITS).text);
}

/* Those of the catch histories and of [management] are checked as each is loaded. */
static bool check_years(const Study *study, Error *error)
{
    const Settings *settings = &study->settings;
    Years years = years_of_study(settings);
    years.last += (int)study->future_years;
    bool ok = years_check_section(settings_only(settings, SECTION_COHORTS), years, error);
    for (SectionType type = SECTION_DEPARTURE; type < SECTION_MANAGEMENT; type++) {
        for (size_t i = 0; ok && i < settings->of[type].count; i++) {
            ok = years_check_section(settings->of[type].items[i], years, error);
        }
    }
    return ok;
}

static bool check_index_errors(const Study *study, Error *error)
{
    const Sections *indices = &study->settings.of[SECTION_INDEX];
    for (size_t k = 0; k < indices->count; k++) {
        const Section *index = indices->items[k];
        if (!section_has(index, "cv_cpue") && !section_has(index, "cpue_values")) {
            const Section *lacking =
                *index->name != '\0' ? index : settings_only(&study->settings, SECTION_OBSERVATION);
            return FAIL_AT(error, lacking->place,
                           "[%s] needs the key \"cv_cpue\". Lognormal error in the index.",
                           lacking->label);
        }
    }
    return true;
}

static bool make_design(Study *study, Reading reading, Error *error)
{
    const Sections *of_loop = study->settings.of + SECTION_MANAGEMENT;
    const Stage last = reading == READ_TRUTH ? STAGE_TRUTH : STAGE_ESTIMATION;
    study->kind = kind_asked_for(&study->settings);
    study->future_years = management_is_given(of_loop) ? management_most_years(of_loop) : 0;
    study->has_commands = commands_are_given(&study->settings);
    bool ok = conditioning_check_study(study, error) && departures_check(study, error) &&
              (reading == READ_TRUTH ||
               (check_index_errors(study, error) && management_check_sections(of_loop, error)));
    ok = ok && histories_load(study, error) && check_years(study, error);
    ok = ok && find_factors(study, last, error) && cross_factors(study, error);
    ok = ok && count_replicates(study, error);
    if (ok && study->is_conditioned) {
        study->posteriors =
            arena_array(&study->arena, study_count_models(study), sizeof *study->posteriors, error);
        ok = study->posteriors != NULL;
    }
    return ok && (reading == READ_TRUTH ||
                  (published_load(study, error) &&
                   (study->kind->check == NULL || study->kind->check(study, error))));
}

bool study_build(Study *study, IniFile *ini, const char *path, Reading reading, Error *error)
{
    const char *file_name = path_name(path);
    study->name = arena_copy(&study->arena, file_name, path_stem_length(file_name), error);
    study->derived = arena_array(&study->arena, 1, sizeof *study->derived, error);
    bool ok = study->name != NULL && study->derived != NULL &&
              joint_build_settings(study, ini, path, reading, error);
    ok = ok && tables_load(&study->settings, &study->arena, error) &&
         pairing_list_methods(study, error);
    return ok && (reading == READ_PROCEDURES || make_design(study, reading, error));
}

bool study_load(Study *study, const char *path, const char *const *assignments,
                size_t n_assignments, Reading reading, Error *error)
{
    *study = (Study){0};
    IniFile ini;
    return ini_file_read(path, &study->arena, &ini, error) &&
           ini_file_assign(&ini, assignments, n_assignments, &study->arena, error) &&
           study_build(study, &ini, path, reading, error);
}

Parts study_parts(const Study *study)
{
    Parts parts = study->kind->parts;
    parts.has_messages = study->has_commands;
    parts.is_conditioned = study->is_conditioned;
    return parts;
}

void study_keep_procedure(Study *study, size_t which)
{
    Sections *procedures = &study->settings.of[SECTION_PROCEDURE];
    *procedures = (Sections){procedures->items + which, 1};
    study->n_results = 1;
}

void study_borrow_posteriors(Study *study, const Study *owner)
{
    study->posteriors = owner->posteriors;
    study->borrows_posteriors = true;
}

void study_free(Study *study)
{
    const bool owns = study->posteriors != NULL && !study->borrows_posteriors;
    for (size_t i = 0; owns && i < study_count_models(study); i++) {
        arena_free(&study->posteriors[i].arena);
    }
    study->posteriors = NULL;
    if (study->derived != NULL) {
        arena_free(&study->derived->arena);
        study->derived = NULL;
    }
    arena_free(&study->arena);
}

size_t factor_levels(const Factor *factor)
{
    return factor->setting != NULL ? factor->setting->values.count : 1;
}

Datum factor_value(const Factor *factor, size_t scenario)
{
    if (factor->setting == NULL) {
        return NUMBER(NAN);
    }
    const Value *value = setting_value(factor->setting, scenario);
    return isnan(value->number) ? TEXT(value->text) : NUMBER(value->number);
}

void study_name_failure(const Study *study, size_t scenario, Stage stage, const char *kind,
                        const char *name, Error *error)
{
    Text where = {0};
    study_describe_scenario(study, scenario, stage, &where);
    if (name != NULL) {
        error_append(error, " (in the %s %s%s%s)", kind, name, where.length > 0 ? ", with " : "",
                     text_string(&where));
    } else if (where.length > 0) {
        error_append(error, " (with %s)", text_string(&where));
    }
    text_free(&where);
}

void study_describe_scenario(const Study *study, size_t scenario, Stage stage, Text *out)
{
    const char *separator = "";
    for (const Factor *factor = study->factors; factor < study->factors + study->n_factors;
         factor++) {
        if (factor->stage <= stage && factor_levels(factor) > 1) {
            text_printf(out, "%s%s = %s", separator, factor->name,
                        setting_value(factor->setting, scenario)->text);
            separator = ", ";
        }
    }
}
