#include "analysis/advice/verdict.h"

#include "analysis/advice/trials.h"
#include "base/random.h"

#include <stdlib.h>
#include <string.h>

/* A method is tied with the first if it does as well in this share of the bootstrap samples. */
enum { BOOTSTRAPS = 400 };
#define TIED 0.05

/* Fewer replicates say too little of their own spread. */
enum { LEAST_REPLICATES = 5 };

/* The widening is found on a grid, in hundredths. */
enum { STRETCHES = 2000 };
#define STRETCH_STEP 0.01
#define NOMINAL_COVERAGE 0.95

static double weight_of(const Outcomes *outcomes, const Verdict *verdict, size_t scenario)
{
    const size_t model = outcomes->scenarios[scenario].operating_model;
    const bool is_kept =
        model >= 1 && model <= verdict->stocks.count && verdict->stocks.items[model - 1].is_kept;
    return is_kept && outcomes->scenarios[scenario].n_replicates > 0
               ? verdict->stocks.items[model - 1].weight
               : NAN;
}

/* How often each replicate of each scenario counts. */
typedef struct {
    const Outcomes *outcomes;
    const Verdict *verdict;
    Trial **trials;
    size_t **counts;
} Sample;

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
    mean_add(&of_stock[MERIT_SCORE], weight, trial->score);
    mean_add(&of_stock[MERIT_FAILED], weight, trial->is_ok ? 0 : 1);
    mean_add(&of_stock[MERIT_WRONG], weight, trial->is_ok ? trial->is_wrong : NAN);
    for (size_t i = 0; i < n_quantities; i++) {
        mean_add(&sums->covered[i], weight, trial->is_ok && trial->stretch[i] <= 1 ? 1 : 0);
        if (trial->is_ok) {
            mean_add(&of_stock[MERIT_ERROR], weight, trial->errors[i]);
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

/* Fills `errors`, by scenario, unless that is NULL. */
static void measure(const Sample *sample, size_t method, double merits[MERIT_COUNT], double *errors)
{
    const Outcomes *outcomes = sample->outcomes;
    Sums sums = {0};
    double worst = NAN;
    for (size_t s = 0; s < outcomes->extent.n_scenarios; s++) {
        const size_t n = outcomes->scenarios[s].n_replicates;
        const double weight = weight_of(outcomes, sample->verdict, s);
        Mean of_stock[MERIT_COUNT] = {{0}};
        for (size_t i = 0; !isnan(weight) && i < n; i++) {
            add_trial(&sample->trials[s][method * n + i], outcomes->quantities.count,
                      weight * (double)sample->counts[s][i] / (double)n, of_stock, &sums);
        }
        for (Merit merit = 0; merit < MERIT_COUNT; merit++) {
            mean_add(&sums.merits[merit], weight, mean_of(of_stock[merit]));
        }
        const double error = mean_of(of_stock[MERIT_ERROR]);
        worst = isnan(weight) ? worst : fmax(worst, isnan(error) ? INFINITY : error);
        if (errors != NULL) {
            errors[s] = error;
        }
    }
    for (Merit merit = 0; merit < MERIT_COUNT; merit++) {
        merits[merit] = mean_of(sums.merits[merit]);
    }
    merits[MERIT_WORST] = isnan(worst) ? INFINITY : worst;
    merits[MERIT_WIDENING] = find_widening(sums.stretches);
    for (size_t i = 0; i < outcomes->quantities.count; i++) {
        merits[MERIT_COVERAGE] = fmin(merits[MERIT_COVERAGE], mean_of(sums.covered[i]));
    }
}

static int by_merit(const void *first, const void *second)
{
    const Standing *a = first;
    const Standing *b = second;
    const double gap = a->of[MERIT_SCORE].value - b->of[MERIT_SCORE].value;
    if (standing_fits_all(a) != standing_fits_all(b)) {
        return standing_fits_all(a) ? -1 : 1;
    }
    return gap < 0 ? -1 : gap > 0 ? 1 : a->method < b->method ? -1 : 1;
}

/* With a NULL generator, each counts once. */
static void resample(const Sample *sample, const gsl_rng *rng)
{
    for (size_t s = 0; s < sample->outcomes->extent.n_scenarios; s++) {
        const size_t n = sample->outcomes->scenarios[s].n_replicates;
        memset(sample->counts[s], 0, n * sizeof(size_t));
        for (size_t i = 0; i < n; i++) {
            sample->counts[s][rng != NULL ? gsl_rng_uniform_int(rng, n) : i]++;
        }
    }
}

typedef struct {
    Running merits[MERIT_COUNT];
    size_t wins;
} Spread;

/* Every method meets the same replicates, as it did in the study. */
static void bootstrap(const Sample *sample, Spread *spreads)
{
    Random random;
    const gsl_rng *rng = random_init(&random, stream_with_text(stream_key(0), "bootstrap"));
    for (size_t turn = 0; turn < BOOTSTRAPS; turn++) {
        resample(sample, rng);
        double first = 0;
        for (size_t m = 0; m < sample->outcomes->n_methods; m++) {
            double merits[MERIT_COUNT];
            measure(sample, sample->verdict->standings[m].method, merits, NULL);
            first = m == 0 ? merits[MERIT_SCORE] : first;
            merits[MERIT_BEHIND] = merits[MERIT_SCORE] - first;
            spreads[m].wins += merits[MERIT_BEHIND] <= 0 ? 1 : 0;
            for (Merit merit = 0; merit < MERIT_COUNT; merit++) {
                running_add(&spreads[m].merits[merit], merits[merit]);
            }
        }
    }
}

/* The bootstrap's variance of a mean of n is too small by (n - 1)/n. */
static void find_errors(Document *document, const Sample *sample, Verdict *verdict)
{
    const Outcomes *outcomes = sample->outcomes;
    Spread *spreads = document_array(document, outcomes->n_methods, sizeof *spreads);
    if (spreads == NULL) {
        return;
    }
    bootstrap(sample, spreads);
    double n = 0;
    for (size_t s = 0; s < outcomes->extent.n_scenarios; s++) {
        n = fmax(n, (double)outcomes->scenarios[s].n_replicates);
    }
    for (size_t m = 0; m < outcomes->n_methods; m++) {
        Standing *standing = &verdict->standings[m];
        standing->of[MERIT_BEHIND].value =
            standing->of[MERIT_SCORE].value - verdict->standings->of[MERIT_SCORE].value;
        for (Merit merit = 0; merit < MERIT_COUNT; merit++) {
            standing->of[merit].se =
                n > 1 ? sqrt(running_variance(spreads[m].merits[merit]) * n / (n - 1)) : NAN;
        }
        standing->is_tied = m > 0 && standing_fits_all(standing) &&
                            ((double)spreads[m].wins >= TIED * BOOTSTRAPS || n < LEAST_REPLICATES);
        verdict->n_tied += standing->is_tied ? 1 : 0;
    }
}

static void rank(Document *document, const Sample *sample, Verdict *verdict)
{
    const Outcomes *outcomes = sample->outcomes;
    resample(sample, NULL);
    for (size_t m = 0; m < outcomes->n_methods; m++) {
        Standing *standing = &verdict->standings[m];
        double merits[MERIT_COUNT];
        *standing = (Standing){
            m, .errors = document_array(document, outcomes->extent.n_scenarios, sizeof(double))};
        measure(sample, m, merits, standing->errors);
        for (Merit merit = 0; merit < MERIT_COUNT; merit++) {
            standing->of[merit].value = merits[merit];
        }
        standing->is_honest =
            merits[MERIT_COVERAGE] >= verdict->least_coverage - 1e-9 && standing_fits_all(standing);
    }
    qsort(verdict->standings, outcomes->n_methods, sizeof(Standing), by_merit);
}

bool verdict_reach(Document *document, const Outcomes *outcomes, Verdict *verdict)
{
    Database *database = outcomes->database;
    *verdict =
        (Verdict){conditioned_load(document, database),
                  record_number(document, database, "advice", "least_coverage", NAN),
                  record_number(document, database, "advice", "most_error", NAN),
                  .standings = document_array(document, outcomes->n_methods, sizeof(Standing))};
    Sample sample = {outcomes, verdict, NULL,
                     document_array(document, outcomes->extent.n_scenarios, sizeof(size_t *))};
    for (size_t s = 0; !document->failed && s < outcomes->extent.n_scenarios; s++) {
        sample.counts[s] =
            document_array(document, outcomes->scenarios[s].n_replicates, sizeof(size_t));
    }
    sample.trials = document->failed ? NULL : trials_load(outcomes, document->error);
    if (!document_check(document, sample.trials != NULL)) {
        return false;
    }
    rank(document, &sample, verdict);
    find_errors(document, &sample, verdict);
    verdict->is_good = verdict->standings->is_honest &&
                       verdict->standings->of[MERIT_WORST].value <= verdict->most_error;
    return !document->failed;
}
