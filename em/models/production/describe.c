#include "em/models/production/describe.h"

#include "stock/estimate_builder.h"
#include "stock/production.h"

#include <gsl/gsl_randist.h>

bool production_set_priors(const Model *model, const Distribution *r, const Surface *surface,
                           Estimate *estimate, Arena *arena, Error *error)
{
    const Distribution *priors[QUANTITY_COUNT] = {
        [QUANTITY_R] = r, [QUANTITY_K] = &model->k, [QUANTITY_P] = &model->shape.prior};
    const double k_unit = model->k_unit == K_IN_MAX_CATCHES ? surface->max_catch : 1;
    bool ok = true;
    for (Quantity q = 0; ok && q < QUANTITY_COUNT; q++) {
        ok = priors[q] == NULL || estimate_set_prior(estimate, &estimate->scalars[q], priors[q], 1,
                                                     q == QUANTITY_K ? k_unit : 1, arena, error);
    }
    return ok && (model->initial_depletion.family == FAMILY_FIXED ||
                  estimate_set_prior(
                      estimate, estimate_add(estimate, "initial_depletion", NULL, arena, error),
                      &model->initial_depletion, 1, 1, arena, error));
}

static void describe_year(const double quantities[QUANTITY_COUNT], double depletion, double caught,
                          double values[PATH_COUNT])
{
    const double biomass = quantities[QUANTITY_K] * depletion;
    values[PATH_BIOMASS] = biomass;
    values[PATH_DEPLETION] = depletion;
    values[PATH_B_BMSY] = biomass / quantities[QUANTITY_B_MSY];
    values[PATH_F_FMSY] =
        caught > 0 ? fmin(caught / biomass / quantities[QUANTITY_F_MSY], F_FMSY_CAP) : 0;
    values[PATH_CATCH] = caught;
    values[PATH_PROCESS_ERROR] = 0;
}

static void project(const Estimate *estimate, size_t draw, Future future, const Forecast *forecast)
{
    (void)future;
    double quantities[QUANTITY_COUNT];
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        quantities[q] = estimate->scalars[q].draws[draw];
    }
    const size_t last = observations_catch_years(estimate->data) - 1;
    double depletion =
        estimate->paths[PATH_DEPLETION].draws[last * estimate_draws(estimate) + draw];
    double caught = estimate->data->catches[last];
    for (size_t t = 0; t < forecast_length(estimate); t++) {
        depletion = production_step(quantities[QUANTITY_R], quantities[QUANTITY_P], depletion,
                                    caught / quantities[QUANTITY_K]);
        const double f = forecast_f_ratio(forecast, estimate, t, draw) * quantities[QUANTITY_F_MSY];
        caught = isnan(f) ? forecast->harvests[t].amount : f * quantities[QUANTITY_K] * depletion;
        double values[PATH_COUNT];
        describe_year(quantities, depletion, caught, values);
        forecast_set_year(forecast, estimate, t, draw, values);
    }
}

/* After the quantities come any free initial depletion, and then q and the SD of each index. */
bool production_begin(const Model *model, const Distribution *r, const Surface *surface,
                      Estimate *estimate, Arena *arena, Error *error)
{
    const Observations *data = estimate->data;
    const char *curve = shape_name(&model->shape);
    estimate->description =
        curve != NULL
            ? arena_printf(arena, error, "%s model with r = %s", curve, distribution_text(r).text)
            : arena_printf(arena, error, "Pella-Tomlinson model with p = %s and r = %s",
                           distribution_text(&model->shape.prior).text, distribution_text(r).text);
    estimate->project = project;
    bool ok = estimate->description != NULL &&
              estimate_begin(estimate, AXIS_COUNT + 1, arena, error) &&
              production_set_priors(model, r, surface, estimate, arena, error);
    for (size_t k = 0; ok && k < surface->n_indices; k++) {
        const char *name = data->n_indices > 1 ? data->names[surface->index[k].which] : NULL;
        Scalar *q = estimate_add(estimate, "q", name, arena, error);
        if (q == NULL) {
            return false;
        }
        q->key = "log_q";
        q->lo = exp(surface->log_q_lo);
        q->hi = exp(surface->log_q_hi);
        ok = estimate_add(estimate, "index_sd", name, arena, error) != NULL;
    }
    return ok;
}

/* The first sweep starts from the precision's own distribution, and so is exact unless the bounds
 * on log q matter. Then a few more settle it. */
static Nuisance find_nuisance(const Surface *surface, size_t k, const double *depletion,
                              double log_k, const gsl_rng *rng)
{
    const SurfaceIndex *index = &surface->index[k];
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < index->count; i++) {
        const double residual = M_LN2 * index->log2_values[i] - log(depletion[index->years[i]]);
        sum += residual;
        squares += residual * residual;
    }
    const double mean = sum / (double)index->count;
    squares = fmax(squares - mean * sum, 0);
    const double centre = index->offset + mean - log_k;
    if (rng == NULL) {
        return (Nuisance){centre, (double)index->count / squares};
    }
    Nuisance nuisance = {
        centre, gsl_ran_gamma(rng, index->exponent, 1 / (surface->precision_rate + squares / 2))};
    const double room = fmin(centre - surface->log_q_lo, surface->log_q_hi - centre);
    for (int sweep = room > 1 ? 1 : 10; sweep > 0; sweep--) {
        surface_draw_nuisance(surface, k, centre, squares, 1, rng, &nuisance);
    }
    return nuisance;
}

void production_record(const Surface *surface, ProductionPoint point, const gsl_rng *rng,
                       size_t draw, Estimate *estimate)
{
    double depletion[MAX_YEARS] = {point.at[AXIS_START]};
    for (size_t t = 1; t < surface->n_years; t++) {
        depletion[t] = production_step(point.at[AXIS_R], point.at[AXIS_SHAPE], depletion[t - 1],
                                       surface->catches[t - 1] / point.k);
    }
    double quantities[QUANTITY_COUNT];
    surface_quantities(surface, point.at, point.k, depletion[surface->n_years - 1],
                       depletion[surface->fished_year], quantities);
    Scalar *const of_indices = estimate->scalars + estimate->n_scalars - 2 * surface->n_indices;
    for (size_t i = 0; estimate->scalars + i < of_indices; i++) {
        estimate->scalars[i].draws[draw] = i < QUANTITY_COUNT ? quantities[i] : depletion[0];
    }
    const size_t n_years = estimate_has_paths(estimate) ? surface->n_years : 0;
    for (size_t t = 0; t < n_years; t++) {
        double values[PATH_COUNT];
        describe_year(quantities, depletion[t], estimate->data->catches[t], values);
        estimate_set_history(estimate, t, draw, values);
        for (size_t k = 0; k < estimate->data->n_indices; k++) {
            estimate_set_index(estimate, k, t, draw, NAN, NAN); /* for one that was left out */
        }
    }
    for (size_t k = 0; k < surface->n_indices; k++) {
        const Nuisance nuisance = find_nuisance(surface, k, depletion, log(point.k), rng);
        const double q = of_indices[2 * k].draws[draw] = exp(nuisance.log_q);
        const double sd = of_indices[2 * k + 1].draws[draw] = 1 / sqrt(nuisance.precision);
        for (size_t t = 0; t < n_years; t++) {
            estimate_set_index(estimate, surface->index[k].which, t, draw,
                               q * quantities[QUANTITY_K] * depletion[t], sd);
        }
    }
}
