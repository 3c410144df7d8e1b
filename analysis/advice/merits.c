#include "analysis/advice/merits.h"

#include "base/random.h"

enum { BOOTSTRAPS = 400 };

/* The widening is found on a grid, in hundredths. */
enum { STRETCHES = 2000 };
#define STRETCH_STEP 0.01
#define NOMINAL_COVERAGE 0.95

/* A method's trials on one stock. */
typedef struct {
    const Trial **items;
    size_t count;
} Tried;

/* A weighted mean that passes over NaN. */
typedef struct {
    double sum, weight;
} Mean;

static void mean_add(Mean *mean, double weight, double x)
{
    mean->sum += isnan(x) ? 0 : weight * x;
    mean->weight += isnan(x) ? 0 : weight;
}

static double mean_of(Mean mean)
{
    return mean.sum / mean.weight;
}

typedef struct {
    Mean merits[MERIT_COUNT];
    Mean covered[QUANTITY_COUNT];
    double stretches[STRETCHES + 1]; /* the weight up to each step, and lastly beyond them all */
} Sums;

static void add_trial(const Trial *trial, size_t n_quantities, double weight, Mean *of_stock,
                      Sums *sums)
{
    mean_add(&of_stock[MERIT_LIGHT_SHARE], weight, trial->is_lightly_fished ? 1 : 0);
    mean_add(&of_stock[MERIT_FAILED], weight, trial->is_ok && trial->has_converged ? 0 : 1);
    mean_add(&of_stock[MERIT_WRONG], weight, trial->is_ok ? trial->is_wrong : NAN);
    for (size_t i = 0; i < n_quantities; i++) {
        mean_add(&sums->covered[i], weight, trial->is_ok && trial->stretch[i] <= 1 ? 1 : 0);
        if (trial->is_ok) {
            mean_add(&of_stock[MERIT_ERROR], weight, trial->errors[i]);
            mean_add(&sums->merits[MERIT_LIGHT], weight,
                     trial->is_lightly_fished ? trial->errors[i] : NAN);
            mean_add(&of_stock[MERIT_ERRORS + i], weight, trial->errors[i]);
            sums->stretches[(size_t)fmin(ceil(trial->stretch[i] / STRETCH_STEP), STRETCHES)] +=
                weight;
        }
    }
}

static double find_widening(const double *stretches)
{
    double total = 0;
    for (size_t step = 0; step <= STRETCHES; step++) {
        total += stretches[step];
    }
    double held = 0;
    for (size_t step = 0; total > 0 && step < STRETCHES; step++) {
        held += stretches[step];
        if (held >= (NOMINAL_COVERAGE - 1e-9) * total) {
            return STRETCH_STEP * (double)step;
        }
    }
    return INFINITY;
}

/* With a generator, each stock's trials are drawn again from among themselves. Without one,
 * `errors` is filled, by scenario. */
static void measure(const Trials *trials, const Tried *tried, const gsl_rng *rng,
                    double merits[MERIT_COUNT], double *errors)
{
    Sums sums = {0};
    double worst = NAN;
    for (size_t s = 0; s < trials->n_scenarios; s++) {
        const size_t n = tried[s].count;
        Mean of_stock[MERIT_COUNT] = {{0}};
        for (size_t i = 0; i < n; i++) {
            add_trial(tried[s].items[rng != NULL ? gsl_rng_uniform_int(rng, n) : i],
                      trials->quantities.count, trials->weights[s] / (double)n, of_stock, &sums);
        }
        for (Merit merit = 0; merit < MERIT_COUNT; merit++) {
            mean_add(&sums.merits[merit], trials->weights[s], mean_of(of_stock[merit]));
        }
        const double error = mean_of(of_stock[MERIT_ERROR]);
        worst = n == 0 ? worst : fmax(worst, isnan(error) ? INFINITY : error);
        if (rng == NULL) {
            errors[s] = error;
        }
    }
    for (Merit merit = 0; merit < MERIT_COUNT; merit++) {
        merits[merit] = mean_of(sums.merits[merit]);
    }
    merits[MERIT_WORST] = isnan(worst) ? INFINITY : worst;
    merits[MERIT_WIDENING] = find_widening(sums.stretches);
    for (size_t i = 0; i < trials->quantities.count; i++) {
        merits[MERIT_COVERAGE] = fmin(merits[MERIT_COVERAGE], mean_of(sums.covered[i]));
    }
}

/* By scenario, and none where the stock is set aside. NULL after a failure. */
static Tried *gather(Document *document, const Trials *trials, size_t method)
{
    Tried *tried = document_array(document, trials->n_scenarios, sizeof *tried);
    for (size_t s = 0; !document->failed && s < trials->n_scenarios; s++) {
        const Trial *own = trials_of(trials, s, method);
        tried[s].items = document_array(document, trials->n_replicates, sizeof(const Trial *));
        for (size_t i = 0; !document->failed && trials->weights[s] > 0 && i < trials->n_replicates;
             i++) {
            tried[s].items[tried[s].count] = &own[i];
            tried[s].count += own[i].is_tried ? 1 : 0;
        }
    }
    return document->failed ? NULL : tried;
}

void merits_measure(Document *document, const Trials *trials, Standing *standing)
{
    standing->errors = document_array(document, trials->n_scenarios, sizeof(double));
    const Tried *tried = gather(document, trials, standing->method);
    if (tried == NULL) {
        return;
    }
    double n = 0;
    for (size_t s = 0; s < trials->n_scenarios; s++) {
        standing->n_tried += tried[s].count;
        n = fmax(n, (double)tried[s].count);
    }
    Random random;
    const gsl_rng *rng = random_init(&random, stream_with_text(stream_key(0), "bootstrap"));
    Running spreads[MERIT_COUNT] = {{0}};
    double merits[MERIT_COUNT];
    for (size_t turn = 0; turn < BOOTSTRAPS; turn++) {
        measure(trials, tried, rng, merits, NULL);
        for (Merit merit = 0; merit < MERIT_COUNT; merit++) {
            running_add(&spreads[merit], merits[merit]);
        }
    }
    measure(trials, tried, NULL, merits, standing->errors);
    for (Merit merit = 0; merit < MERIT_COUNT; merit++) {
        /* The bootstrap's variance of a mean of n is too small by (n - 1)/n. */
        standing->of[merit] = (Measured){
            merits[merit], n > 1 ? sqrt(running_variance(spreads[merit]) * n / (n - 1)) : NAN};
    }
}
