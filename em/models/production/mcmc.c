/* The paper's route: MCMC on the full likelihood, with q and the precision sampled too. */
#include "base/draws.h"
#include "em/models/production/chain.h"
#include "em/models/production/describe.h"
#include "em/models/production/second_opinion.h"
#include "stock/estimate_builder.h"

#include <math.h>

/* Columns of kept draws: the quantities, the initial depletion, then log q and the precision of
 * each index. */
enum { COLUMN_START = QUANTITY_COUNT, COLUMN_NUISANCE };

typedef struct {
    ProductionSettings settings;
    size_t n_chains;
    const Kernel *kernel;
    Surface surface;
    Surface flat_q; /* without the bounds on log q, which the chains apply themselves */
    ChainTarget target;
    Chain chains[MAX_CHAINS];
    Points points;
    double *kept;
    size_t length; /* kept from each chain */
    size_t n_columns;
} Sampler;

static Draws column(const Sampler *sampler, size_t which)
{
    const size_t chains = sampler->n_chains;
    return (Draws){sampler->kept + which * chains * sampler->length, chains, sampler->length, 0};
}

static void keep(Sampler *sampler, size_t c, size_t draw)
{
    const Chain *chain = &sampler->chains[c];
    double row[COLUMN_NUISANCE + 2 * MAX_INDICES];
    surface_quantities(&sampler->surface, chain->now.at, exp(chain->now.x[AXIS_COUNT]),
                       chain->now.depletion, chain->now.fished_depletion, row);
    row[COLUMN_START] = chain->now.at[AXIS_START];
    for (size_t k = 0; k < MAX_INDICES; k++) {
        row[COLUMN_NUISANCE + 2 * k] = chain->nuisance[k].log_q;
        row[COLUMN_NUISANCE + 2 * k + 1] = chain->nuisance[k].precision;
    }
    for (size_t i = 0; i < sampler->n_columns; i++) {
        sampler->kept[(i * sampler->n_chains + c) * sampler->length + draw] = row[i];
    }
}

/* The likelihood is brought in over the first quarter of burn-in, so that a chain which starts
 * near a collapse is not caught in one of the small peaks there. */
static double likelihood_power(size_t iteration, size_t burn_in)
{
    const double progress = 4 * (double)iteration / ((double)burn_in + 1);
    return progress < 1 ? pow(0.05, 1 - progress) : 1;
}

static void step_chains(Sampler *sampler, double power)
{
    for (size_t c = 0; c < sampler->n_chains; c++) {
        chain_propose(&sampler->chains[c], &sampler->points, c);
    }
    sampler->kernel->usual->evaluate(&sampler->flat_q, &sampler->points, sampler->n_chains);
    for (size_t c = 0; c < sampler->n_chains; c++) {
        chain_decide(&sampler->chains[c], &sampler->points, c, power);
    }
}

/* False if some chain finds no stock that survives. */
static bool start_chains(Sampler *sampler, StreamKey name)
{
    enum { MOST_TRIES = 20000 };
    for (size_t c = 0; c < sampler->n_chains; c++) {
        chain_start(&sampler->chains[c], &sampler->target, stream_with_number(name, (double)c));
    }
    size_t started = 0;
    for (size_t try = 0; try < MOST_TRIES && started < sampler->n_chains; try++) {
        step_chains(sampler, likelihood_power(0, sampler->settings.burn_in));
        while (started < sampler->n_chains && chain_has_started(&sampler->chains[started])) {
            started++;
        }
    }
    return started == sampler->n_chains;
}

static void run_chains(Sampler *sampler)
{
    const ProductionSettings settings = sampler->settings;
    const size_t remember_every = settings.burn_in / (2 * (size_t)CHAIN_MEMORY) + 1;
    for (size_t i = 1; i <= settings.iterations; i++) {
        step_chains(sampler, likelihood_power(i, settings.burn_in));
        const bool remember = i <= settings.burn_in && i % remember_every == 0;
        const bool kept = i > settings.burn_in && (i - settings.burn_in) % settings.thin == 0;
        for (size_t c = 0; c < sampler->n_chains; c++) {
            if (remember) {
                chain_remember(&sampler->chains[c]);
            }
            if (kept) {
                keep(sampler, c, (i - settings.burn_in) / settings.thin - 1);
            }
        }
    }
}

static bool is_parameter(size_t which)
{
    return which == QUANTITY_R || which == QUANTITY_K || which == QUANTITY_P ||
           which >= COLUMN_START;
}

static bool summarise(const Sampler *sampler, double max_rhat, Estimate *estimate, Error *error)
{
    for (size_t i = 0; i < sampler->n_columns; i++) {
        Convergence convergence = {.rhat = NAN};
        Draws draws = column(sampler, i);
        draws.chosen = i < QUANTITY_COUNT ? estimate->scalars[i].chosen : 0;
        if (i < QUANTITY_COUNT && !draws_summarise(draws, &estimate->scalars[i].summary, error)) {
            return false;
        }
        if (is_parameter(i) && !draws_convergence(draws, &convergence, error)) {
            return false;
        }
        estimate->rhat = fmax(estimate->rhat, convergence.rhat); /* a fixed parameter's is NaN */
    }
    estimate->status = estimate->rhat < max_rhat ? FIT_OK : FIT_NOT_CONVERGED;
    if (estimate->status != FIT_OK) {
        estimate_doubt(estimate, WARNING_NOT_CONVERGED,
                       "The chains have not converged (R-hat %.3f); raise model.iterations and "
                       "model.burn_in.",
                       estimate->rhat);
    }
    return draws_ess(column(sampler, QUANTITY_MSY), &estimate->ess, error);
}

static bool describe(const Sampler *sampler, const FitRequest *request, const Distribution *r,
                     Estimate *estimate, Arena *arena, Error *error)
{
    if (request->detail == DETAIL_SCORES && sampler->settings.log_q.hi == UNBOUNDED_LOG_Q.hi &&
        request->model->initial_depletion.family == FAMILY_FIXED) { /* no other scalar has bounds */
        return production_set_priors(request->model, r, &sampler->surface, estimate, arena, error);
    }
    estimate->chains = sampler->n_chains;
    estimate->length = sampler->length;
    if (!production_begin(request->model, r, &sampler->surface, estimate, arena, error)) {
        return false;
    }
    Random random;
    const gsl_rng *rng = random_init(&random, stream_with_text(request->stream, "catchability"));
    for (size_t draw = 0; draw < estimate_draws(estimate); draw++) {
        const ProductionPoint point = {
            {column(sampler, QUANTITY_R).values[draw], column(sampler, QUANTITY_P).values[draw],
             column(sampler, COLUMN_START).values[draw]},
            column(sampler, QUANTITY_K).values[draw] / sampler->surface.max_catch};
        production_record(&sampler->surface, point, rng, draw, estimate);
    }
    return true;
}

static bool fit_each_prior(Sampler *sampler, const FitRequest *request, Arena *scratch,
                           Workspace *workspace, Estimate *estimates, Error *error)
{
    Arena *arena = &workspace->arena;
    const Model *model = request->model;
    const bool allows_k = surface_init(&sampler->surface, request->data, model, 2);
    sampler->flat_q = sampler->surface;
    sampler->flat_q.log_q_lo = -INFINITY;
    sampler->flat_q.log_q_hi = INFINITY;
    sampler->settings = *production_settings(model);
    sampler->n_chains = model->nuts.chains;
    sampler->kernel = kernel_select(sampler->settings.cpu);
    sampler->length =
        (sampler->settings.iterations - sampler->settings.burn_in) / sampler->settings.thin;
    sampler->n_columns = COLUMN_NUISANCE + 2 * sampler->surface.n_indices;
    sampler->kept = arena_array(scratch, sampler->n_columns * sampler->n_chains * sampler->length,
                                sizeof(double), error);
    bool ok = sampler->kept != NULL;
    for (size_t j = 0; ok && j < request->n_priors; j++) {
        const Distribution *r = &request->r_priors[j];
        sampler->target = (ChainTarget){
            &sampler->surface, {*r, model->shape.prior, model->initial_depletion, model->k}};
        if (!allows_k ||
            !start_chains(sampler, stream_with_text(request->stream, distribution_text(r).text))) {
            estimate_fail_to_supply(&estimates[j]);
            continue;
        }
        run_chains(sampler);
        FitRequest one = *request;
        one.r_priors = r;
        ok = summarise(sampler, model->max_rhat, &estimates[j], error) &&
             describe(sampler, request, r, &estimates[j], arena, error) &&
             second_opinion(&one, 0.5, workspace, &estimates[j], error);
    }
    return ok;
}

static bool fit(const FitRequest *request, Workspace *workspace, Estimate *estimates, Error *error)
{
    Arena scratch = {0};
    Sampler *sampler = arena_array(&scratch, 1, sizeof *sampler, error);
    const bool ok =
        sampler != NULL && fit_each_prior(sampler, request, &scratch, workspace, estimates, error);
    arena_free(&scratch);
    return ok;
}

static bool configure(const Settings *settings, const Section *section, size_t scenario,
                      Model *model, Error *error)
{
    enum { FEWEST_KEPT = 8 };
    const ProductionSettings *own = production_settings(model);
    const size_t kept =
        own->iterations > own->burn_in ? (own->iterations - own->burn_in) / own->thin : 0;
    if (kept < FEWEST_KEPT || kept * model->nuts.chains > MAX_KEPT_DRAWS) {
        return FAIL_AT(
            error, section_place(section, "iterations"),
            "each chain would keep %zu draws, but needs at least %d, and the limit over all "
            "chains is %d; change iterations, burn_in or thin",
            kept, FEWEST_KEPT, MAX_KEPT_DRAWS);
    }
    model->max_rhat = section_has(section, "max_rhat") ? model->max_rhat : 1.1;
    return production_configure(settings, section, scenario, model, error);
}

const Estimator MCMC = {"mcmc", PRODUCTION_ROW, .configure = configure, .fit = fit};
