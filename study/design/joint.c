#include "study/design/joint.h"

#include "em/priors/routes.h"
#include "study/prior/prior_file.h"

/* Mortality, and then the growth curve in the order of write_trait. */
static const char *const SEX_KEYS[] = {"natural_mortality", "age_1",    "length_1",    "age_2",
                                       "length_2",          "growth_k", "growth_shape"};
static const SectionType SEXES[] = {SECTION_FEMALE, SECTION_MALE};

typedef struct {
    JointKeys keys;
    Place place;
    PriorFile *file;
    PriorSample sample;
    size_t n_sex_keys;
} Joint;

static Setting *setting_of(const Study *study, SectionType type, const char *key)
{
    return section_setting(settings_only(&study->settings, type), key);
}

static bool read_keys(const Section *section, Joint *joint, Error *error)
{
    const Setting *list = section_first_list(section);
    if (list != NULL) {
        return FAIL_AT(error, list->place, "%s cannot be a list; give one value", list->field->key);
    }
    section_fill(section, 0, &joint->keys);
    joint->place = section_place(section, "prior_file");
    joint->n_sex_keys = joint->keys.draws_growth ? COUNT_OF(SEX_KEYS) : 1;
    if (section->n_given > 0 && joint->keys.prior_file == NULL) {
        return FAIL_AT(
            error, section->place,
            "[joint] needs the key \"prior_file\"; name a prior file with route = steepness");
    }
    return !joint->keys.draws_growth || joint->keys.operating_models > 0 ||
           FAIL_AT(error, section_place(section, "draw_growth"),
                   "draw_growth needs operating_models; add a line such as operating_models = 20");
}

static bool draw_sample(Study *study, Joint *joint, Error *error)
{
    const char *path =
        settings_file_path(&study->settings, setting_of(study, SECTION_JOINT, "prior_file"),
                           joint->keys.prior_file, &study->arena, error);
    joint->file = path == NULL ? NULL : prior_file_load(path, NULL, 0, &study->arena, error);
    if (joint->file == NULL) {
        return false;
    }
    Derivation *derivation = &joint->file->derivation;
    if (derivation->route != ROUTE_STEEPNESS) {
        return FAIL_AT(error, joint->place,
                       "%s has route = %s; name a prior file with route = steepness", path,
                       ROUTE_NAMES[derivation->route]);
    }
    const size_t wanted = joint->keys.operating_models;
    if (wanted > 0 && joint->file->table == NULL) {
        derivation->n_draws = wanted;
    }
    return prior_file_draw(joint->file, &study->arena, &joint->sample, error) &&
           (joint->sample.tally[STEP_BIOLOGY][ACCEPTED] >= wanted ||
            FAIL_AT(error, joint->place, "%s gives only %zu draws; lower operating_models", path,
                    joint->sample.tally[STEP_BIOLOGY][ACCEPTED]));
}

/* These stand in for the drawn values, so that the study file need not have the keys. */
static bool add_placeholders(Study *study, const Joint *joint, IniFile *ini, Error *error)
{
    const Place place = {joint->file->settings.path, 0};
    bool ok = ini_file_add(ini, (IniEntry){"stock", "steepness", "1", place}, &study->arena, error);
    for (size_t i = 0; ok && i < COUNT_OF(SEXES) * joint->n_sex_keys; i++) {
        const IniEntry entry = {study->settings.grammar->kinds[SEXES[i % 2]].name, SEX_KEYS[i / 2],
                                "1", place};
        ok = ini_file_add(ini, entry, &study->arena, error);
    }
    return ok;
}

static void write_trait(const SexTraits *sex, size_t key, Text *out)
{
    const double growth[] = {sex->age_1,    sex->length_1, sex->age_2,
                             sex->length_2, sex->growth_k, sex->growth_shape};
    if (key == 0 && sex->natural_mortality.count > 1) {
        series_write(&sex->natural_mortality, out);
    } else {
        text_printf(out, "%.6g", key == 0 ? sex->natural_mortality.y[0] : growth[key - 1]);
    }
}

/* Parses `text` as the setting's level number `level`, of `count`, and empties it. */
static bool set_level(Study *study, Setting *setting, size_t level, size_t count, Text *text,
                      Error *error)
{
    if (level == 0) {
        setting->values =
            (Values){arena_array(&study->arena, count, sizeof(Value), error), .count = count};
    }
    Values one;
    const bool ok =
        setting->values.items != NULL && text_check(text, error) &&
        field_parse(setting->field, text_string(text), false, &study->arena, &one, error);
    if (ok) {
        setting->values.items[level] = one.items[0];
    } else {
        error_locate(error, setting->place);
    }
    text_clear(text);
    return ok;
}

static bool take_draws(Study *study, const Joint *joint, Error *error)
{
    const size_t count = joint->keys.operating_models;
    const double *steepness = sample_output(&joint->sample, 0, EARLY_LIFE_H)->values;
    Text text = {0};
    bool ok = true;
    for (size_t level = 0, draw = 0; ok && level < count; level++, draw++) {
        while (isnan(steepness[draw])) {
            draw++;
        }
        Biology biology;
        derivation_biology(&joint->file->derivation, &joint->sample, draw, 0, &biology);
        /* Six digits, which must not round onto either end of the range. */
        text_printf(&text, "%.6g", fmin(fmax(steepness[draw], 0.200001), 0.999999));
        ok = set_level(study, setting_of(study, SECTION_STOCK, "steepness"), level, count, &text,
                       error);
        for (size_t i = 0; ok && i < COUNT_OF(SEXES) * joint->n_sex_keys; i++) {
            Setting *setting = setting_of(study, SEXES[i % 2], SEX_KEYS[i / 2]);
            setting->is_tied = true;
            write_trait(&biology.life.sex[SEX_FEMALE], i / 2, &text);
            ok = set_level(study, setting, level, count, &text, error);
        }
    }
    text_free(&text);
    return ok;
}

static bool check_mortality(const Joint *joint, const Column *drawn, Levels levels, Place place,
                            Error *error)
{
    const bool is_usable =
        drawn != NULL &&
        section_setting(settings_only(&joint->file->settings, SECTION_TRAITS), "mortality_at_age")
            ->is_default;
    return levels.count == 1 || is_usable ||
           FAIL_AT(error, place,
                   "natural_mortality is a factor, but %s has no one uncertain rate to weight it "
                   "by; give that trait a distribution there, without mortality_at_age",
                   joint->file->settings.path);
}

static bool find_weights(Study *study, const Joint *joint, Error *error)
{
    const Setting *mortality = setting_of(study, SECTION_FEMALE, "natural_mortality");
    const Column *drawn =
        sample_trait(&joint->sample, &joint->file->derivation.traits, TRAIT_MORTALITY);
    if (mortality == NULL) {
        return FAIL_AT(error, joint->place,
                       "a prior file weights the levels of natural_mortality, and this study has "
                       "mortality_at_age; use the first");
    }
    Levels of_h;
    Levels of_m;
    if (!setting_levels(setting_of(study, SECTION_STOCK, "steepness"), &study->arena, &of_h,
                        error) ||
        !setting_levels(mortality, &study->arena, &of_m, error) ||
        !check_mortality(joint, drawn, of_m, mortality->place, error)) {
        return false;
    }
    if (of_h.count * of_m.count > MAX_SCENARIOS) {
        return true; /* crossing the factors will refuse this */
    }
    study->n_weights = of_h.count * of_m.count;
    study->weights = arena_array(&study->arena, study->n_weights, sizeof(double), error);
    if (study->weights != NULL) {
        column_grid_weights(sample_output(&joint->sample, 0, EARLY_LIFE_H), of_h, drawn, of_m,
                            study->weights);
    }
    return study->weights != NULL;
}

static bool read_settings(Study *study, const IniFile *ini, const char *path, Reading reading,
                          Error *error)
{
    const Grammar *grammar = study_grammar(reading, &study->arena, error);
    return grammar != NULL &&
           settings_build(&study->settings, ini, path, grammar, &study->arena, error);
}

bool joint_build_settings(Study *study, IniFile *ini, const char *path, Reading reading,
                          Error *error)
{
    Joint joint = {0};
    bool ok = read_settings(study, ini, path, READ_JOINT, error) &&
              read_keys(settings_only(&study->settings, SECTION_JOINT), &joint, error) &&
              (joint.keys.prior_file == NULL || draw_sample(study, &joint, error));
    const bool is_drawn = joint.keys.operating_models > 0;
    ok = ok && (!is_drawn || add_placeholders(study, &joint, ini, error)) &&
         read_settings(study, ini, path, reading, error) &&
         (reading == READ_PROCEDURES || biology_require_truth(&study->settings, error));
    return ok &&
           (joint.file == NULL || (is_drawn ? take_draws : find_weights)(study, &joint, error));
}

void joint_align(Study *study)
{
    for (size_t i = 0; i < COUNT_OF(SEXES) * COUNT_OF(SEX_KEYS); i++) {
        Setting *setting = setting_of(study, SEXES[i % 2], SEX_KEYS[i / 2]);
        if (setting != NULL && setting->is_tied) {
            setting->stride = setting_of(study, SECTION_STOCK, "steepness")->stride;
        }
    }
}

double joint_cell_weight(const Study *study, size_t scenario)
{
    const Setting *steepness = setting_of(study, SECTION_STOCK, "steepness");
    const Setting *mortality = setting_of(study, SECTION_FEMALE, "natural_mortality");
    const size_t row = (size_t)(setting_value(steepness, scenario) - steepness->values.items);
    const size_t column = (size_t)(setting_value(mortality, scenario) - mortality->values.items);
    return study->weights[row * mortality->values.count + column];
}
