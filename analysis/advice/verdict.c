#include "analysis/advice/verdict.h"

#include "base/random.h"

#include <stdlib.h>

/* A method is tied with the first if it does as well in this share of the bootstrap samples. */
enum { BOOTSTRAPS = 400 };
#define TIED 0.05

/* Where no method is honest, those whose coverage is within this of the best are eligible. */
#define NEAR_BEST 0.1

static double weight_of(const Outcomes *outcomes, const Verdict *verdict, size_t scenario)
{
    const size_t model = outcomes->scenarios[scenario].operating_model;
    const bool is_kept =
        model >= 1 && model <= verdict->stocks.count && verdict->stocks.items[model - 1].is_kept;
    return is_kept && outcomes->scenarios[scenario].n_replicates > 0
               ? verdict->stocks.items[model - 1].weight
               : NAN;
}

/* NaN for a fit that failed. */
static double error_of(const Outcomes *outcomes, const ScenarioScores *scenario, size_t method,
                       size_t replicate)
{
    double sum = 0;
    for (size_t i = 0; i < outcomes->quantities.count; i++) {
        sum += fabs(
            scenario
                ->scores[outcomes->quantities.items[i]][method * scenario->n_replicates + replicate]
                .error);
    }
    return sum / (double)outcomes->quantities.count;
}

/* Over these replicates, or with NULL over each one once. */
static double mean_error(const Outcomes *outcomes, const ScenarioScores *scenario, size_t method,
                         const size_t *replicates)
{
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < scenario->n_replicates; i++) {
        const double error =
            error_of(outcomes, scenario, method, replicates != NULL ? replicates[i] : i);
        sum += isnan(error) ? 0 : error;
        count += isnan(error) ? 0 : 1;
    }
    return sum / count;
}

static double share_covered(const ScenarioScores *scenario, Quantity quantity, size_t method)
{
    double count = 0;
    for (size_t i = 0; i < scenario->n_replicates; i++) {
        count +=
            scenario->scores[quantity][method * scenario->n_replicates + i].covers == 1 ? 1 : 0;
    }
    return count / (double)scenario->n_replicates;
}

/* A method that never fits some plausible stock has no worst case. */
static void score_method(const Outcomes *outcomes, const Verdict *verdict, Standing *standing)
{
    double total = 0;
    double covered[QUANTITY_COUNT] = {0};
    for (size_t s = 0; s < outcomes->extent.n_scenarios; s++) {
        const ScenarioScores *scenario = &outcomes->scenarios[s];
        const double weight = weight_of(outcomes, verdict, s);
        standing->errors[s] =
            isnan(weight) ? NAN : mean_error(outcomes, scenario, standing->method, NULL);
        if (isnan(weight)) {
            continue;
        }
        total += weight;
        standing->usual += weight * standing->errors[s];
        standing->worst =
            fmax(standing->worst, isnan(standing->errors[s]) ? INFINITY : standing->errors[s]);
        standing->failures +=
            weight * (double)scenario->n_failed[standing->method] / (double)scenario->n_replicates;
        for (size_t i = 0; i < outcomes->quantities.count; i++) {
            covered[i] +=
                weight * share_covered(scenario, outcomes->quantities.items[i], standing->method);
        }
    }
    standing->usual /= total;
    standing->failures /= total;
    standing->worst = total > 0 ? standing->worst : INFINITY;
    standing->coverage = 1;
    for (size_t i = 0; i < outcomes->quantities.count; i++) {
        standing->coverage = fmin(standing->coverage, total > 0 ? covered[i] / total : 0);
    }
    standing->is_honest =
        standing->coverage >= verdict->least_coverage - 1e-9 && isfinite(standing->worst);
}

static void find_eligible(Standing *standings, size_t count)
{
    bool any_is_honest = false;
    double best = 0;
    for (const Standing *standing = standings; standing < standings + count; standing++) {
        any_is_honest = any_is_honest || standing->is_honest;
        best = isfinite(standing->worst) ? fmax(best, standing->coverage) : best;
    }
    for (Standing *standing = standings; standing < standings + count; standing++) {
        standing->is_eligible =
            any_is_honest ? standing->is_honest
                          : isfinite(standing->worst) && standing->coverage >= best - NEAR_BEST;
    }
}

static int by_merit(const void *first, const void *second)
{
    const Standing *a = first;
    const Standing *b = second;
    if (a->is_eligible != b->is_eligible) {
        return a->is_eligible ? -1 : 1;
    }
    return a->worst != b->worst ? (a->worst < b->worst ? -1 : 1) : a->method < b->method ? -1 : 1;
}

/* Every method meets the same replicates, as it did in the study. */
static void resample_worst(const Outcomes *outcomes, const Verdict *verdict, const gsl_rng *rng,
                           size_t *replicates, double *worst)
{
    for (size_t m = 0; m < outcomes->n_methods; m++) {
        worst[m] = 0;
    }
    for (size_t s = 0; s < outcomes->extent.n_scenarios; s++) {
        const ScenarioScores *scenario = &outcomes->scenarios[s];
        if (isnan(weight_of(outcomes, verdict, s))) {
            continue;
        }
        for (size_t i = 0; i < scenario->n_replicates; i++) {
            replicates[i] = gsl_rng_uniform_int(rng, scenario->n_replicates);
        }
        for (size_t m = 0; m < outcomes->n_methods; m++) {
            worst[m] = fmax(
                worst[m], mean_error(outcomes, scenario, verdict->standings[m].method, replicates));
        }
    }
}

static void find_ties(Document *document, const Outcomes *outcomes, Verdict *verdict)
{
    size_t most = 0;
    for (size_t s = 0; s < outcomes->extent.n_scenarios; s++) {
        most =
            outcomes->scenarios[s].n_replicates > most ? outcomes->scenarios[s].n_replicates : most;
    }
    size_t *replicates = document_array(document, most, sizeof *replicates);
    double *worst = document_array(document, outcomes->n_methods, sizeof *worst);
    size_t *wins = document_array(document, outcomes->n_methods, sizeof *wins);
    Random random;
    const gsl_rng *rng = random_init(&random, stream_with_text(stream_key(0), "bootstrap"));
    for (size_t turn = 0; !document->failed && turn < BOOTSTRAPS; turn++) {
        resample_worst(outcomes, verdict, rng, replicates, worst);
        for (size_t m = 1; m < outcomes->n_methods; m++) {
            wins[m] += worst[m] <= worst[0] ? 1 : 0;
        }
    }
    for (size_t m = 1; !document->failed && m < outcomes->n_methods; m++) {
        Standing *standing = &verdict->standings[m];
        /* A few replicates say too little of their own spread. */
        standing->is_tied =
            standing->is_eligible && ((double)wins[m] >= TIED * BOOTSTRAPS || most < 5);
        verdict->n_tied += standing->is_tied ? 1 : 0;
    }
}

bool verdict_reach(Document *document, const Outcomes *outcomes, Verdict *verdict)
{
    Database *database = outcomes->database;
    *verdict =
        (Verdict){conditioned_load(document, database),
                  record_number(document, database, "advice", "least_coverage", NAN),
                  record_number(document, database, "advice", "most_error", NAN),
                  .standings = document_array(document, outcomes->n_methods, sizeof(Standing))};
    for (size_t m = 0; !document->failed && m < outcomes->n_methods; m++) {
        Standing *standing = &verdict->standings[m];
        *standing = (Standing){
            m, .errors = document_array(document, outcomes->extent.n_scenarios, sizeof(double))};
        if (standing->errors != NULL) {
            score_method(outcomes, verdict, standing);
        }
    }
    if (document->failed) {
        return false;
    }
    find_eligible(verdict->standings, outcomes->n_methods);
    qsort(verdict->standings, outcomes->n_methods, sizeof(Standing), by_merit);
    verdict->is_good =
        verdict->standings->is_honest && verdict->standings->worst <= verdict->most_error;
    find_ties(document, outcomes, verdict);
    return !document->failed;
}
