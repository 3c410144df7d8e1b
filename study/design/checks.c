/* Finds the mistakes in a design before any work is done. */
#include "stock/biology.h"
#include "study/design/kind.h"

bool scenario_check_all(const Study *study, Stage stage, Warnings *warnings, Error *error)
{
    Arena arena = {0};
    Worker *worker = worker_new(study, &arena, error);
    bool ok = worker != NULL;
    if (ok) {
        worker->scenario.takes_stand_in = true;
    }
    for (size_t i = 0; ok && i < study->n_scenarios; i++) {
        ok = scenario_load(&worker->scenario, study, i, stage, error) &&
             (stage < STAGE_ESTIMATION || study->kind->rehearse(worker, error));
        if (warnings != NULL) {
            *warnings |= worker->scenario.warnings;
        }
    }
    arena_free(&arena);
    return ok;
}

static bool check_keys(const Settings *settings, size_t scenario, Error *error)
{
    LifeHistory life;
    bool ok = biology_load(settings, scenario, &life, error);
    for (size_t i = 0; ok && i < settings->of[SECTION_MODEL].count; i++) {
        Model model;
        ok = model_build(settings, settings->of[SECTION_MODEL].items[i], scenario, &model, error);
    }
    for (size_t i = 0; ok && i < settings->of[SECTION_PRIOR].count; i++) {
        ok = methods_check(settings->of[SECTION_PRIOR].items[i], scenario, error);
    }
    return ok;
}

/* Each level once, in the first scenario that has it. */
static bool check_later_levels(const Settings *settings, const Section *section, Error *error)
{
    bool ok = true;
    for (size_t i = 0; i < section->n_given; i++) {
        const Setting *setting = section->given[i];
        for (size_t level = 1; ok && level < setting->values.count; level++) {
            ok = check_keys(settings, level * setting->stride, error);
        }
    }
    return ok;
}

bool scenario_check_levels(const Study *study, Error *error)
{
    const Settings *settings = &study->settings;
    bool ok = check_keys(settings, 0, error);
    for (SectionType type = 0; type < SECTION_COUNT; type++) {
        for (size_t i = 0; ok && i < settings->of[type].count; i++) {
            ok = check_later_levels(settings, settings->of[type].items[i], error);
        }
    }
    return ok;
}
