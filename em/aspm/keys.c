#include "em/aspm/keys.h"

#include "stock/biology.h"

/* A fit's file may leave out what only an operating model needs. */
static bool check_complete(const Settings *settings, Engine engine, Error *error)
{
    static const char *const unneeded[] = {"steepness", "log_r0", "first_year", "last_year", NULL};
    for (SectionType type = SECTION_STOCK;
         type <= (engine == ENGINE_ASPM ? SECTION_MALE : SECTION_FISHERY); type++) {
        const Section *section = settings_only(settings, type);
        for (size_t i = 0; i < SECTION_KINDS[type].n_fields; i++) {
            const Field *field = &SECTION_KINDS[type].fields[i];
            if (field->fallback == REQUIRED && section->resolved[i] == NULL &&
                !word_in(field->key, unneeded)) {
                return FAIL_AT(error, section->place,
                               "the %s engine needs the key \"%s\" in [%s]. %s",
                               ENGINE_NAMES[engine], field->key, section->label, field->help);
            }
        }
    }
    return true;
}

static bool assume_biology(const Settings *settings, size_t scenario, ModelKeys *keys, Error *error)
{
    LifeHistory *life = &keys->model.aspm.life;
    if (!check_complete(settings, keys->model.engine, error) ||
        !biology_load(settings, scenario, life, error)) {
        return false;
    }
    life->extra_mortality = keys->mortality_scale - 1;
    life->maturity_length_50 *= keys->maturity_scale;
    life->selectivity.length_50 *= keys->selectivity_scale;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        life->sex[sex].growth_k *= keys->growth_scale;
    }
    return true;
}

static bool check_fleet(const Section *section, const AspmSettings *aspm,
                        const FleetSettings *fleet, Error *error)
{
    const bool starts_late = fleet->first_step > aspm->steps;
    return (!starts_late && fleet->last_step <= aspm->steps) ||
           FAIL_AT(error, section_place(section, starts_late ? "season_start" : "season_end"),
                   "the season is beyond the year's %zu steps; change it, or steps", aspm->steps);
}

static bool resolve_full(const Settings *settings, const Section *section, AspmSettings *aspm,
                         Error *error)
{
    const Sections *fleets = &settings->of[SECTION_FLEET];
    if (aspm->spawning_step > aspm->steps) {
        return FAIL_AT(error, section_place(section, "spawning_step"),
                       "spawning_step is beyond the year's %zu steps; change it, or steps",
                       aspm->steps);
    }
    if (aspm->recruit_age >= aspm->life.max_age) {
        return FAIL_AT(error, section_place(section, "recruit_age"),
                       "recruit_age must be below max_age, which is %zu", aspm->life.max_age);
    }
    bool ok = check_fleet(section, aspm, &aspm->usual, error);
    for (; ok && aspm->n_fleets < fleets->count; aspm->n_fleets++) {
        const Section *own = fleets->items[aspm->n_fleets];
        FleetSettings *fleet = &aspm->fleets[aspm->n_fleets];
        *fleet = aspm->usual;
        fleet->name = own->name;
        for (size_t i = 0; i < own->n_given; i++) {
            field_store(own->given[i]->field, setting_value(own->given[i], 0), fleet);
        }
        ok = check_fleet(own, aspm, fleet, error);
    }
    return ok;
}

static bool check_fast(const Section *section, const Model *model, Error *error)
{
    return (model->aspm.initial_f.family == FAMILY_FIXED ||
            FAIL_AT(error, section_place(section, "initial_f"),
                    "aspm_fast needs a number for initial_f; only aspm can estimate it")) &&
           models_check_precision(section, model, error);
}

bool aspm_models_resolve(const Settings *settings, const Section *section, size_t scenario,
                         ModelKeys *keys, Error *error)
{
    Model *model = &keys->model;
    model->aspm.size_is_r0 = section_setting(section, "r0") != NULL;
    return assume_biology(settings, scenario, keys, error) &&
           (model->engine == ENGINE_ASPM ? resolve_full(settings, section, &model->aspm, error)
                                         : check_fast(section, model, error));
}
