#include "em/production/mcmc.h"

#include "base/arena.h"
#include "em/inference/draws.h"
#include "em/production/chain.h"

#include <math.h>

/* Columns of kept draws: the quantities, the initial depletion, then log q and the precision of
 * each index. */
enum { COLUMN_START = QUANTITY_COUNT, COLUMN_NUISANCE };

typedef struct {
    ChainSettings settings;
    const Kernel *kernel;
    Surface surface;
    ChainTarget target;
    Chain chains[MAX_CHAINS];
    Points points;
    double *kept;
    size_t length; /* kept from each chain */
    size_t n_columns;
} Sampler;

static Draws column(const Sampler *sampler, size_t which)
{
    const size_t chains = sampler->settings.chains;
    return (Draws){sampler->kept + which * chains * sampler->length, chains, sampler->length};
}

static void keep(Sampler *sampler, size_t c, size_t draw)
{
    const Chain *chain = &sampler->chains[c];
    double row[COLUMN_NUISANCE + 2 * MAX_INDICES];
    surface_quantities(&sampler->surface, chain->now.at, chain->now.x[AXIS_COUNT],
                       chain->now.depletion, chain->now.fished_depletion, row);
    row[COLUMN_START] = chain->now.at[AXIS_START];
    for (size_t k = 0; k < MAX_INDICES; k++) {
        row[COLUMN_NUISANCE + 2 * k] = chain->log_q[k];
        row[COLUMN_NUISANCE + 2 * k + 1] = chain->precision[k];
    }
    for (size_t i = 0; i < sampler->n_columns; i++) {
        sampler->kept[(i * sampler->settings.chains + c) * sampler->length + draw] = row[i];
    }
}

/* The likelihood is brought in over the first quarter of burn-in, so that a chain which starts
 * with a collapsed stock is not caught in one of the small peaks there. */
static double likelihood_power(size_t iteration, size_t burn_in)
{
    const double progress = 4 * (double)iteration / ((double)burn_in + 1);
    if (iteration == 0) {
        return 0;
    }
    return progress < 1 ? pow(0.05, 1 - progress) : 1;
}

static void run_chains(Sampler *sampler, StreamKey name)
{
    const ChainSettings settings = sampler->settings;
    const size_t remember_every = settings.burn_in / (2 * (size_t)CHAIN_MEMORY) + 1;
    for (size_t c = 0; c < settings.chains; c++) {
        chain_start(&sampler->chains[c], &sampler->target, stream_with_number(name, (double)c),
                    &sampler->points, c);
    }
    for (size_t i = 0; i <= settings.iterations; i++) {
        sampler->kernel->project(&sampler->surface, &sampler->points, settings.chains);
        const double power = likelihood_power(i, settings.burn_in);
        const bool remember = i <= settings.burn_in && i % remember_every == 0;
        const bool kept = i > settings.burn_in && (i - settings.burn_in) % settings.thin == 0;
        for (size_t c = 0; c < settings.chains; c++) {
            chain_decide(&sampler->chains[c], &sampler->points, c, power);
            if (remember) {
                chain_remember(&sampler->chains[c]);
            }
            if (kept) {
                keep(sampler, c, (i - settings.burn_in) / settings.thin - 1);
            }
            chain_propose(&sampler->chains[c], &sampler->points, c);
        }
    }
}

static bool is_parameter(size_t which)
{
    return which == QUANTITY_R || which == QUANTITY_K || which == QUANTITY_P ||
           which >= COLUMN_START;
}

static bool summarise(const Sampler *sampler, Fit *fit, Error *error)
{
    for (size_t i = 0; i < sampler->n_columns; i++) {
        Convergence convergence = {.rhat = NAN};
        if ((i < QUANTITY_COUNT && !draws_summarise(column(sampler, i), &fit->summary[i], error)) ||
            (is_parameter(i) && !draws_convergence(column(sampler, i), &convergence, error))) {
            return false;
        }
        fit->rhat = fmax(fit->rhat, convergence.rhat); /* passes over a fixed parameter's NaN */
    }
    fit->status = fit->rhat < sampler->settings.max_rhat ? FIT_OK : FIT_NOT_CONVERGED;
    return draws_summarise(column(sampler, COLUMN_START), &fit->initial_depletion, error) &&
           draws_ess(column(sampler, QUANTITY_MSY), &fit->ess, error);
}

static bool fit_each_prior(Sampler *sampler, const FitRequest *request, Arena *arena, Fit *fits,
                           Error *error)
{
    const Model *model = request->model;
    if (!surface_init(&sampler->surface, request->data, model)) {
        return true;
    }
    sampler->settings = model->sampler;
    sampler->kernel = kernel_select(model->cpu);
    sampler->length = (model->sampler.iterations - model->sampler.burn_in) / model->sampler.thin;
    sampler->n_columns = COLUMN_NUISANCE + 2 * request->data->n_indices;
    sampler->kept = arena_array(arena, sampler->n_columns * model->sampler.chains * sampler->length,
                                sizeof(double), error);
    bool ok = sampler->kept != NULL;
    for (size_t j = 0; ok && j < request->n_priors; j++) {
        const Distribution *r = &request->r_priors[j];
        sampler->target = (ChainTarget){&sampler->surface,
                                        {*r, model->shape, model->initial_depletion, model->k},
                                        model->precision.a};
        run_chains(sampler, stream_with_text(request->stream, distribution_text(r).text));
        ok = summarise(sampler, &fits[j], error);
    }
    return ok;
}

bool mcmc_fit(const FitRequest *request, Workspace *workspace, Fit *fits, Error *error)
{
    (void)workspace;
    Arena arena = {0};
    Sampler *sampler = arena_array(&arena, 1, sizeof *sampler, error);
    const bool ok = sampler != NULL && fit_each_prior(sampler, request, &arena, fits, error);
    arena_free(&arena);
    return ok;
}
