#include "study/fit_config.h"

#include "study/methods.h"
#include "study/models.h"

static bool check_no_lists(const Settings *settings, Error *error)
{
    for (SectionType type = 0; type < SECTION_COUNT; type++) {
        const Section *section =
            settings->of[type].count > 0 ? settings_only(settings, type) : NULL;
        for (size_t i = 0; section != NULL && i < section->n_given; i++) {
            const Setting *setting = section->given[i];
            if (setting->values.count > 1) {
                return FAIL_AT(error, setting->place,
                               "%s has several values, and a fit takes one; "
                               "write decimals with a point",
                               setting->field->key);
            }
        }
    }
    return true;
}

bool fit_config_build(FitConfig *config, const IniFile *ini, const char *path, Arena *arena,
                      Error *error)
{
    Settings settings;
    return settings_build(&settings, ini, path, READ_FIT, arena, error) &&
           check_no_lists(&settings, error) &&
           models_build(settings_only(&settings, SECTION_MODEL), 0, &config->model, error) &&
           methods_prior(settings_only(&settings, SECTION_PRIOR), 0, NULL, (LeslieAges){0},
                         &config->r, error);
}

void fit_config_warn(const FitConfig *config, const Observations *data, const Fit *fit,
                     void (*warn)(const char *format, ...))
{
    const Model *model = &config->model;
    const Summary *k = &fit->summary[QUANTITY_K];
    const double most =
        model->k.hi * (model->k_unit == K_IN_MAX_CATCHES ? observations_max_catch(data) : 1);
    if (fmax(k->quantile[LEVEL_UPPER], k->mean) > 0.9 * most) {
        warn("warning: K reaches the upper bound of its prior, so MSY depends on that bound; it is "
             "set by model.k_over_max_catch or model.k");
    }
    for (size_t i = 0; i < data->n_indices; i++) {
        double highest = 0;
        for (size_t t = 0; t < data->n_years; t++) {
            highest = fmax(highest, data->index[i][t]);
        }
        const double log_q = log(highest / k->quantile[LEVEL_MEDIAN]);
        if (model->engine != ENGINE_ML &&
            (log_q < model->log_q.lo + 1 || log_q > model->log_q.hi - 0.5)) {
            warn("warning: in these units log q is about %.1f, near or beyond its prior's bounds "
                 "of %g "
                 "and %g; widen them with --set \"model.log_q=uniform(-50,50)\"",
                 log_q, model->log_q.lo, model->log_q.hi);
        }
    }
}
