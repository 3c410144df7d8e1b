/* Without process error, a stock that was fished down lies on a thin ridge. Where there is a broad
 * mode too, every particle can miss that ridge, and R-hat shows nothing. The quadrature does not
 * miss it, but can fit only the plainest form of the model. */
#include "em/model_keys.h"
#include "em/models/production/second_opinion.h"
#include "em/models/production/settings.h"
#include "em/models/state_space/model.h"
#include "em/models/state_space/state_space.h"

#include <string.h>

/* In posterior SDs. */
#define MATTERS 0.1

static bool is_bounded(const Distribution *prior)
{
    Error unused;
    return model_check_bounded(prior, (Place){0}, &unused);
}

static bool has_plain_shape(const Model *model)
{
    return !model->shape.is_on_m && model->shape.prior.lo >= 0 && is_bounded(&model->shape.prior) &&
           is_bounded(&model->initial_depletion);
}

static bool is_plain(const StateSpace *self, const Model *model)
{
    const StateSpaceSettings *settings = &self->settings;
    bool is = has_plain_shape(model) && !self->size_is_msy &&
              self->n_states + self->n_catches == 0 && settings->curve == CURVE_PELLA_TOMLINSON &&
              settings->limit == 0 && !settings->soft_bounds && !settings->bias_correct &&
              settings->depletion_year == 0 && settings->n_indices == 0 &&
              settings->share_q == NULL && settings->share_variance == NULL &&
              settings->usual.catchability == Q_FLAT_LOG && settings->usual.fixed_sd == 0 &&
              isinf(settings->usual.extra_ceiling) && settings->usual.extra.is_on_precision &&
              model->precision.family == FAMILY_GAMMA;
    for (size_t k = 0; k < self->n_indices; k++) {
        is = is && !self->data->has_se[k];
    }
    return is;
}

/* The particles are tried on the plain form, to see whether these data would mislead them. */
static bool try_plain_form(const FitRequest *request, Workspace *workspace, Estimate *estimate,
                           Error *error)
{
    Observations *data = arena_array(&workspace->arena, 1, sizeof *data, error);
    Estimate *trial = arena_array(&workspace->arena, 1, sizeof *trial, error);
    if (data == NULL || trial == NULL) {
        return false;
    }
    *data = *request->data;
    memset(data->has_se, 0, sizeof data->has_se);
    Model plain = *request->model;
    plain.precision = VAGUE_PRECISION;
    model_put_size_on_k(&plain);
    if (!has_plain_shape(&plain)) {
        plain.shape = (ShapePrior){distribution_fixed(fmax(shape_median(plain.shape), 0)), false};
        plain.initial_depletion =
            distribution_fixed(distribution_quantile(&plain.initial_depletion, 0.5));
    }
    StateSpaceSettings *settings = state_space_settings(&plain);
    *settings = (StateSpaceSettings){.floor = PRODUCTION_FLOOR,
                                     .lowest = 1,
                                     .ceiling = 1,
                                     .process.prior = distribution_fixed(0),
                                     .process_ceiling = INFINITY,
                                     .early_process_sd = NAN,
                                     .usual = {.extra = {VAGUE_PRECISION, true}, INFINITY},
                                     .cpu = settings->cpu};
    settings->usual.extra.prior.lo = 1 / (MAX_EXTRA_SD * MAX_EXTRA_SD);
    const FitRequest simpler = {data, &plain, request->r_priors, 1, request->stream, DETAIL_SCORES};
    const bool ok = estimator_fit(&simpler, workspace, trial, error);
    if (ok && trial->status != FIT_OK) {
        estimate->status = FIT_NOT_CONVERGED;
        estimate_doubt(estimate, WARNING_MISSED_PEAK,
                       "The chains agree, but may have missed a part of the posterior, since they "
                       "fail on a simpler model of these data; " THIN_RIDGE_REMEDY ".");
    }
    return ok;
}

bool state_space_seek_ridge(const void *model, const FitRequest *request, Estimate *estimate,
                            Error *error)
{
    Workspace workspace = {0};
    Model production = *request->model;
    *production_settings(&production) = (ProductionSettings){.log_q = UNBOUNDED_LOG_Q};
    FitRequest same = *request;
    same.model = &production;
    const bool ok =
        (production.k.family == FAMILY_FIXED && production.k_unit != MSY_IN_MAX_CATCHES) ||
        (is_plain(model, request->model)
             ? second_opinion(&same, MATTERS, &workspace, estimate, error)
             : try_plain_form(request, &workspace, estimate, error));
    workspace_free(&workspace);
    return ok;
}
