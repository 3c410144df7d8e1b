/* JABBA-Select as a state-space model, and what it reports beyond one. */
#include "em/models/jabba_select/model.h"
#include "em/models/state_space/kernel/kernel.h"
#include "em/models/state_space/state_space.h"

_Static_assert(QUANTITY_COUNT + PARAMETER_COUNT + 3 * MAX_INDICES + 2 * MOST_SELECTIVITIES <=
                   MAX_SCALARS,
               "an estimate must hold them");

/* A log with a smaller SD is fixed. */
#define LEAST_LOG_SD 1e-4

/* With only one of M and steepness uncertain, the prior is nearly a line. */
#define MOST_CORRELATION 0.99

static Distribution lognormal_of(Normal log)
{
    const double median = (float)exp(log.mean);
    return log.sd < LEAST_LOG_SD ? distribution_fixed(median)
                                 : distribution_lognormal(median, (float)log.sd);
}

/* r = m Hmsy, so that it too is lognormal. */
static Distribution put_prior_on_r(const JointPrior *prior, Model *model)
{
    const Normal rate = prior->log_rate;
    const Normal m = prior->log_m;
    const double covariance = prior->correlation * rate.sd * m.sd;
    const Normal r = {rate.mean + m.mean,
                      sqrt(fmax(rate.sd * rate.sd + m.sd * m.sd + 2 * covariance, 0))};
    const bool has_m = m.sd >= LEAST_LOG_SD;
    const double correlation =
        has_m && r.sd >= LEAST_LOG_SD ? (covariance + m.sd * m.sd) / (r.sd * m.sd) : 0;
    model->shape = has_m ? (ShapePrior){lognormal_of(m), true}
                         : (ShapePrior){distribution_fixed(lognormal_of(m).a - 1), false};
    state_space_settings(model)->r_m_correlation =
        (float)fmin(fmax(correlation, -MOST_CORRELATION), MOST_CORRELATION);
    return lognormal_of(r);
}

/* In the order in which `describe` fills them. */
static void list_reported(JabbaSelect *self, Instance *instance)
{
    const Observations *data = self->state_space.data;
    const size_t n_fished = self->selection.n_fished;
    self->first_scalar = instance->n_reported;
    self->rate = (Unknown){lognormal_of(self->prior.log_rate), .power = 1};
    instance->reported[QUANTITY_R].unknown = NULL;
    if (self->selection.is_scored) { /* the prior is on the spawning biomass */
        instance->reported[QUANTITY_K].unit *= biomass_ratio_at(&self->selection.exploitable, 1);
    }
    for (size_t s = 0; s < n_fished; s++) {
        const char *name = n_fished > 1 ? self->selectivities.names[s] : NULL;
        instance_report(
            instance, (Reported){"hmsy", name, s == 0 ? &self->rate : NULL, 1, .key = "steepness"});
        if (n_fished > 1) {
            instance_report(instance, (Reported){"msy", .suffix = name});
        }
    }
    for (size_t k = 0; k < data->n_indices; k++) {
        instance_report(instance,
                        (Reported){"eb_sb", .suffix = data->n_indices > 1 ? data->names[k] : NULL});
    }
}

static void describe(const void *model, const void *memory, size_t lane, double *scalars,
                     Estimate *estimate, size_t draw)
{
    const JabbaSelect *self = model;
    const StateSpace *state_space = &self->state_space;
    const Tape *tape = memory;
    state_space_describe(state_space, tape, lane, scalars, estimate, draw);
    const double depletion = scalars[QUANTITY_DEPLETION];
    const double first = tape->parameters[PARAMETER_R][lane] / (1 + tape->p[lane]);
    double *next = scalars + self->first_scalar;
    for (size_t s = 0; s < self->selection.n_fished; s++) {
        const double rate = *next++ = s == 0 ? first : first * tape->rates[s][lane];
        if (self->selection.n_fished > 1) {
            *next++ = rate * tape->peak[lane] * tape->k[lane] * state_space->catch_unit;
        }
    }
    for (size_t k = 0; k < state_space->n_indices; k++) {
        *next++ = biomass_ratio_at(&self->selection.seen[k], depletion);
    }
    if (self->selection.is_scored) { /* the r of spawners is not that of a truth */
        scalars[QUANTITY_R] = NAN;
        scalars[QUANTITY_DEPLETION] = tape->quantities[QUANTITY_DEPLETION][lane];
        scalars[QUANTITY_B_BMSY] = tape->quantities[QUANTITY_B_BMSY][lane];
        scalars[QUANTITY_F_FMSY] = tape->quantities[QUANTITY_F_FMSY][lane];
    }
}

static bool note_fleets(const void *model, const FitRequest *request, Estimate *estimate,
                        Error *error)
{
    (void)error;
    age_gears_doubt(&((const JabbaSelect *)model)->selectivities.gears, request->model, estimate);
    return true;
}

static const char *name_model(const JabbaSelect *self, Arena *arena, Error *error)
{
    const Distribution m = lognormal_of(self->prior.log_m);
    const bool has_several = self->selection.n_fished > 1;
    return arena_printf(arena, error,
                        "JABBA-Select model of the spawning biomass, whose life history gives Hmsy "
                        "= %s%s%s and m = %s, "
                        "with a correlation of %.2f",
                        distribution_brief(&self->rate.prior, 3).text, has_several ? " for " : "",
                        has_several ? self->selectivities.names[0] : "",
                        distribution_brief(&m, 3).text, self->prior.correlation);
}

bool select_instantiate(const FitRequest *request, Arena *arena, Instance *instance, Error *error)
{
    JabbaSelect *self = arena_array(arena, 1, sizeof *self, error);
    if (self == NULL || !select_find_selectivities(self, request, arena, error) ||
        !select_find_prior(self, request->model, arena, error) ||
        !select_find_ratios(self, request->model, arena, error)) {
        return false;
    }
    Model pooled = *request->model;
    const Distribution r = put_prior_on_r(&self->prior, &pooled);
    const FitRequest as_pool = {request->data, &pooled, &r, 1, request->stream, request->detail};
    if (!state_space_make(&self->state_space, &as_pool, &self->selection, arena, instance, error)) {
        return false;
    }
    list_reported(self, instance);
    instance->describe = describe;
    instance->verify = note_fleets;
    instance->description = name_model(self, arena, error);
    return instance->description != NULL;
}
