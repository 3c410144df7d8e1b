#include "om/conditioning/sizes.h"

#include "base/solve.h"
#include "om/status.h"

#include <float.h>
#include <string.h>

/* The least R0 is found to this share of itself, and the first size is that far above it. */
#define NEAREST 1e-7

/* Sizes begin this far apart in their excess. An interval is then halved if it may hold more than
 * these shares of the prior or of the posterior. */
#define FIRST_STEP 1.5
#define MOST_PRIOR 0.06
#define MOST_POSTERIOR 0.04

/* The prior ends at a stock that fishing never lowers by more than 1%. An index cannot tell any
 * larger one from that. A stated depletion may go on to 0.01%. */
#define LEAST_IMPACT 0.01
#define LEAST_STATED_IMPACT 1e-4

typedef struct {
    OperatingModel *model;
    History history;
    const Evidence *evidence;
    const StreamKey *deviations;
    Trajectory *work;
    Sizes *sizes;
    double unfished[MAX_YEARS]; /* exploitable B/B0 without the catches */
} Search;

static bool survives(double log_r0, void *context)
{
    const Search *search = context;
    Error unused;
    operating_model_resize(search->model, log_r0);
    return projection_run(search->model, &search->history, search->deviations, search->work,
                          &unused);
}

static double depletion_in(const Search *search, size_t t)
{
    return search->work->years[t].biomass[BIOMASS_EXPLOITABLE] /
           search->model->unfished.biomass[BIOMASS_EXPLOITABLE];
}

static bool find_unfished(Search *search, Error *error)
{
    const History nothing = history_of_no_catch();
    operating_model_resize(search->model, 0);
    if (!projection_run(search->model, &nothing, search->deviations, search->work, error)) {
        return false;
    }
    for (size_t t = 0; t < search->work->n_years; t++) {
        search->unfished[t] = depletion_in(search, t);
    }
    return true;
}

static bool find_least(const Search *search, Error *error)
{
    const Bracket log_r0 = {.holds = 50, .fails = -40};
    if (survives(log_r0.fails, (void *)search) || !survives(log_r0.holds, (void *)search)) {
        return FAIL_INPUT(error,
                          "these catches cannot fix the size of the stock; check that some are "
                          "above 0, and that they are in tonnes");
    }
    const int halvings = (int)ceil(log2((log_r0.holds - log_r0.fails) / NEAREST));
    search->sizes->least_log_r0 = solve_bisect(survives, (void *)search, log_r0, halvings).holds;
    return true;
}

static double log_r0_at(const Sizes *sizes, double excess)
{
    return sizes->least_log_r0 + log1p(exp(excess));
}

/* Returns the most that the catches lower the stock by, as a share of what it would have been. With
 * no stated depletion, the prior is uniform on that. */
static double measure(const Search *search, double excess, Size *size)
{
    const Evidence *evidence = search->evidence;
    *size = (Size){excess, .log_likelihood = -INFINITY};
    if (!survives(log_r0_at(search->sizes, excess), (void *)search)) {
        return 1;
    }
    double left = 1;
    for (size_t t = 0; t < search->work->n_years; t++) {
        left = fmin(left, depletion_in(search, t) / search->unfished[t]);
    }
    size->prior = fmin(left, 1 - LEAST_IMPACT);
    if (evidence->has_depletion) {
        const size_t t = (size_t)(evidence->depletion_year - search->work->first_year);
        size->depletion = status_in(search->model, search->work, t, evidence->biomass).depletion;
        size->prior = distribution_probability(&evidence->depletion, size->depletion);
    }
    size->log_likelihood = 0;
    for (size_t k = 0; k < evidence->n_indices; k++) {
        if (evidence->indices[k].values.count > 0) {
            IndexPoints points;
            index_points_find(&evidence->indices[k], search->model, search->work, &points);
            size->matches[k] = index_match(&points);
            size->log_likelihood += size->matches[k].log_likelihood;
        }
    }
    return 1 - left;
}

static double prior_between(const Size *size)
{
    return fabs(size[1].prior - size->prior);
}

/* By the trapezoid rule. Returns the interval that is furthest over its allowance, or the number of
 * sizes if none is. */
static size_t weigh(Sizes *sizes)
{
    double top = -INFINITY;
    for (const Size *size = sizes->items; size + 1 < sizes->items + sizes->count; size++) {
        top = prior_between(size) > 0
                  ? fmax(top, fmax(size->log_likelihood, size[1].log_likelihood))
                  : top;
    }
    double total = 0;
    sizes->reach = 0;
    for (size_t i = 0; i + 1 < sizes->count; i++) {
        const Size *size = &sizes->items[i];
        const double prior = prior_between(size);
        total += sizes->shares[i] =
            prior > 0
                ? prior * (exp(size->log_likelihood - top) + exp(size[1].log_likelihood - top)) / 2
                : 0;
        sizes->reach += prior;
    }
    sizes->log_evidence = top + log(total);
    size_t worst = sizes->count;
    double most = 1;
    for (size_t i = 0; total > 0 && i + 1 < sizes->count; i++) {
        const Size *size = &sizes->items[i];
        sizes->shares[i] /= total;
        const double over =
            fmax(sizes->shares[i] / MOST_POSTERIOR, prior_between(size) / MOST_PRIOR);
        if (over > most && size[1].excess - size->excess > NEAREST) {
            most = over;
            worst = i;
        }
    }
    return worst;
}

bool sizes_find(OperatingModel *model, const History *history, const Evidence *evidence,
                const StreamKey *deviations, Trajectory *work, Sizes *sizes, Error *error)
{
    Search search = {model, *history, evidence, deviations, work, .sizes = sizes};
    search.history.may_fall_short = false;
    if (!find_unfished(&search, error) || !find_least(&search, error)) {
        return false;
    }
    const double least_impact = evidence->has_depletion ? LEAST_STATED_IMPACT : LEAST_IMPACT;
    double impact = 1;
    for (sizes->count = 0;
         (impact > least_impact || sizes->count < 2) && sizes->count < MAX_SIZES / 4;
         sizes->count++) {
        impact = measure(&search, log(NEAREST) + FIRST_STEP * (double)sizes->count,
                         &sizes->items[sizes->count]);
    }
    for (size_t i = weigh(sizes); i < sizes->count && sizes->count < MAX_SIZES; i = weigh(sizes)) {
        Size *middle = &sizes->items[i + 1];
        memmove(middle + 1, middle, (sizes->count++ - i - 1) * sizeof *middle);
        (void)measure(&search, (middle[-1].excess + middle[1].excess) / 2, middle);
    }
    if (!evidence->has_depletion) {
        sizes->log_evidence -= log(sizes->reach);
        sizes->reach = 1;
    } else if (sizes->reach == 0) {
        sizes->log_evidence = log(DBL_MIN);
    }
    return true;
}

double sizes_quantile(const Sizes *sizes, double probability)
{
    const Size *items = sizes->items;
    if (sizes->reach == 0) {
        return log_r0_at(sizes, items[items->prior > 0 ? 0 : sizes->count - 1].excess);
    }
    size_t i = 0;
    for (; i + 2 < sizes->count && probability >= sizes->shares[i]; i++) {
        probability -= sizes->shares[i];
    }
    const double part = fmin(probability / sizes->shares[i], 1);
    return log_r0_at(sizes, items[i].excess + part * (items[i + 1].excess - items[i].excess));
}

IndexMatch sizes_errors(const Sizes *sizes, size_t index)
{
    IndexMatch mean = {0};
    for (size_t i = 0; i + 1 < sizes->count; i++) {
        const IndexMatch *a = &sizes->items[i].matches[index];
        const IndexMatch *b = &sizes->items[i + 1].matches[index];
        mean.log_sd += sizes->shares[i] * (a->log_sd + b->log_sd) / 2;
        mean.autocorrelation += sizes->shares[i] * (a->autocorrelation + b->autocorrelation) / 2;
    }
    return mean;
}
