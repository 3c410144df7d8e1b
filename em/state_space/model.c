#include "em/state_space/model.h"

#include <gsl/gsl_randist.h>

/* Rounding to single precision hides the last bits that a change of units leaves, so that the same
 * data in other units give the very same chains. */
static double rounded(double x)
{
    return (float)x;
}

/* The prior of K over the largest catch. A beta has no scale, so there the unit is kept aside. */
static Distribution scaled_k(const Model *model, double largest, double *unit)
{
    Distribution k = model->k;
    const double factor = model->k_unit == K_IN_CATCH_UNITS ? 1 / largest : 1;
    *unit = k.family == FAMILY_BETA ? factor : 1;
    if (k.family == FAMILY_BETA) {
        return k;
    }
    k.lo = rounded(k.lo * factor);
    k.hi = rounded(k.hi * factor);
    if (k.family == FAMILY_GAMMA) {
        k.b = rounded(k.b / factor);
    } else {
        k.a = rounded(k.a * factor);
        k.b = k.family == FAMILY_LOGNORMAL ? k.b : rounded(k.b * factor);
    }
    return k;
}

static Unknown make_spread(Spread spread, size_t *dimension)
{
    return unknown_make(spread.prior, spread.is_on_precision ? -0.5 : 1, dimension);
}

static void fill_points(const StateSpace *self, const Observations *data, size_t k,
                        IndexModel *index)
{
    const double given = self->settings.fixed_sd;
    const double usual = data->has_se[k] ? 0 : 0.1;
    const double fixed = isnan(given) ? usual : given;
    double total_sd = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        if (!isnan(data->index[k][t])) {
            index->unit = index->n_points == 0 ? data->index[k][t] : index->unit;
            const double sd = hypot(data->has_se[k] ? data->se[k][t] : 0, fixed);
            index->points[index->n_points++] =
                (IndexPoint){t, log(rounded(data->index[k][t] / index->unit)), sd * sd, sd, 1};
            total_sd += sd;
        }
    }
    for (size_t i = 0; total_sd > 0 && i < index->n_points; i++) {
        index->points[i].share = index->points[i].sd * (double)index->n_points / total_sd;
    }
}

static bool init_index(StateSpace *self, const Observations *data, size_t k, Arena *arena,
                       Error *error)
{
    const StateSpaceSettings *settings = &self->settings;
    IndexModel *index = &self->indices[k];
    index->points = arena_array(arena, data->n_years, sizeof *index->points, error);
    if (index->points == NULL) {
        return false;
    }
    if (observations_index_points(data, k) >= 2) {
        fill_points(self, data, k, index);
    }
    const Spread none = {distribution_fixed(0), false};
    const bool is_used = index->n_points > 0;
    index->extra = make_spread(is_used ? settings->extra : none, &self->dimension);
    index->q = unknown_make(is_used && settings->catchability == Q_PRIOR ? settings->q : none.prior,
                            1, &self->dimension);
    for (size_t i = 0; i < index->n_points; i++) {
        if (!unknown_is_free(&index->extra) &&
            index_point_variance(self, &index->points[i], unknown_quantile(&index->extra, 0.5)) ==
                0) {
            return FAIL_INPUT(error, "an index would have no error at all; give it SEs, or set "
                                     "fixed_sd or extra_sd above 0");
        }
    }
    if (is_used && !isnan(settings->early_process_sd) && index->points[0].year < self->n_early) {
        self->n_early = index->points[0].year;
    }
    return true;
}

static void init_leads(StateSpace *self, const Model *model, const Distribution *r)
{
    const StateSpaceSettings *settings = &self->settings;
    const Distribution priors[] = {[LEAD_R] = *r,
                                   [LEAD_K] = scaled_k(model, self->catch_unit, &self->k_unit),
                                   [LEAD_SHAPE] = model->shape.prior,
                                   [LEAD_START] = model->initial_depletion,
                                   [LEAD_F_SD] = settings->catch_error == CATCH_ESTIMATED_F
                                                     ? settings->f_sd
                                                     : distribution_fixed(0)};
    for (Lead lead = 0; lead < LEAD_COUNT; lead++) {
        self->leads[lead] = lead == LEAD_PROCESS ? make_spread(settings->process, &self->dimension)
                                                 : unknown_make(priors[lead], 1, &self->dimension);
    }
}

static bool place_depletion_prior(StateSpace *self, const Observations *data, Error *error)
{
    const int year = self->settings.depletion_year;
    const int last = data->first_year + (int)data->n_years - 1;
    self->depletion_year = year == 0 ? self->n_years : (size_t)(year - data->first_year);
    return year == 0 || (year >= data->first_year && year <= last) ||
           FAIL_INPUT(error,
                      "depletion_year is %d, outside the fishery's years: the catch covers %d to "
                      "%d; choose one of those",
                      year, data->first_year, last);
}

bool state_space_init(StateSpace *self, const Observations *data, const Model *model,
                      const Distribution *r, Arena *arena, Error *error)
{
    self->settings = *state_space_settings(model);
    self->shape_is_m = model->shape.is_on_m;
    /* A study's derived prior may have fixed m. */
    self->settings.r_m_correlation *= self->shape_is_m;
    self->n_years = data->n_years;
    self->n_indices = data->n_indices;
    self->catch_unit = observations_max_catch(data);
    self->n_early = isnan(self->settings.early_process_sd) ? 0 : data->n_years;
    for (size_t t = 0; t < data->n_years; t++) {
        self->catches[t] = rounded(data->catches[t] / self->catch_unit);
        self->log_catches[t] = log(self->catches[t]);
    }
    if (self->settings.r_m_correlation != 0 && r->family != FAMILY_LOGNORMAL) {
        return FAIL_INPUT(error, "r_m_correlation needs lognormal priors on r and m; write r = "
                                 "lognormal(median, log_sd)");
    }
    init_leads(self, model, r);
    bool ok = place_depletion_prior(self, data, error);
    for (size_t k = 0; ok && k < data->n_indices; k++) {
        ok = init_index(self, data, k, arena, error);
    }
    self->has_states = unknown_quantile(&self->leads[LEAD_PROCESS], 0.9) > 0 ||
                       self->settings.early_process_sd > 0;
    self->first_state = self->dimension;
    self->first_catch = self->first_state + (self->has_states ? data->n_years : 0);
    self->dimension =
        self->first_catch + (self->settings.catch_error == CATCH_EXACT ? 0 : data->n_years - 1);
    return ok;
}

/* A vague prior on a precision has its middle half far from any real SD. */
static void start_spread(const Unknown *unknown, const gsl_rng *rng, double most, double *x)
{
    const double sd = unknown_quantile(unknown, gsl_ran_flat(rng, 0.25, 0.75));
    unknown_place(unknown, fmin(sd, most * gsl_ran_flat(rng, 0.5, 1)), x);
}

static void start(const void *model, const gsl_rng *rng, double *x)
{
    const StateSpace *self = model;
    for (Lead lead = 0; lead < LEAD_COUNT; lead++) {
        unknown_start(&self->leads[lead], rng, x);
    }
    /* From its upper half, since a stock that is too small collapses, and then has no gradient. */
    const Unknown *k = &self->leads[LEAD_K];
    unknown_place(k, unknown_quantile(k, gsl_ran_flat(rng, 0.6, 0.95)), x);
    start_spread(&self->leads[LEAD_PROCESS], rng, 0.2, x);
    for (size_t i = 0; i < self->n_indices; i++) {
        start_spread(&self->indices[i].extra, rng, 0.4, x);
        unknown_start(&self->indices[i].q, rng, x);
    }
    for (size_t i = self->first_state; i < self->dimension; i++) {
        x[i] = gsl_ran_flat(rng, -0.3, 0.3);
    }
}

Target state_space_target(const StateSpace *self)
{
    return (Target){self, self->dimension, sizeof(Tape) + self->n_years * sizeof(Year),
                    state_space_log_density, start};
}
