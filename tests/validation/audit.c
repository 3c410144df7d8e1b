/* The default estimator against the dense rule, with intervals and with means only, on every fit of
 * the blue shark study, of a hard sweep and of 2,000 random stocks. Run it from the top folder. */
#include "base/os/process.h"
#include "tests/support/answers.h"
#include "tests/support/dense_check.h"
#include "tests/support/dense_likelihood.h"
#include "tests/support/production_data.h"
#include "tests/support/trials.h"

#include <getopt.h>
#include <gsl/gsl_errno.h>
#include <stdlib.h>
#include <string.h>

static const char USAGE[] =
    "usage: audit [OPTION]...\n"
    "A case is one data set and model, with up to four priors on r. A random stock's is its seed.\n"
    "  --set NAME      only study, hard or random\n"
    "  --from N        the first case (0)\n"
    "  --count N       how many case numbers to cover (all, or 2000 random stocks)\n"
    "  --stride N      take every Nth of them; a study's models alternate, so choose an odd N\n"
    "  --cache FILE    keep the dense rule's results there, for later runs\n"
    "  --density N     the least density of the dense rule (0, but 1 for the hard sweep)\n"
    "  --most N        the most that it is refined to (4)\n"
    "  --fill          only fill the cache\n"
    "  --rule          judge the dense rule at density 0, in place of the estimator\n"
    "  --write CASE    print a case of --set as CSV, and on stderr the commands that fit it\n";

enum { RANDOM_STOCKS = 2000, FITS_PER_IMPRECISE = 1000 };

typedef enum { WITH_INTERVALS, MEANS_ONLY, WAYS } Way;
typedef enum { TASK_AUDIT, TASK_FILL, TASK_RULE, TASK_WRITE } Task;

typedef struct {
    const char *name;
    const char *path; /* of its study; NULL for random stocks */
    size_t density;   /* of the dense rule, at least */
} Set;

static const Set SETS[] = {{"study", "scenarios/blue-shark.ini", 0},
                           {"hard", "tests/faults/hard-sweep.ini", 1},
                           {"random", NULL, 0}};

typedef struct {
    Task task;
    const char *set, *cache_path;
    size_t from, count, stride, density, most;
} Options;

typedef struct {
    size_t fits, verdicts[VERDICT_COUNT], beyond_stated;
    double worst_mean, worst_quantile, sum_mean, sum_quantile; /* of the fits that were judged */
    double seconds;
} Tally;

typedef struct {
    const Options *options;
    const Set *set;
    Study study;
    Tally tallies[WAYS];
} Audit;

/* One thread's. */
typedef struct {
    size_t number;
    Trial trial;
    Scenario scenario;
    Workspace workspace;
    Reference reference;
} Case;

static bool load_case(const Audit *audit, size_t number, Case *current)
{
    current->number = number;
    if (audit->set->path != NULL) {
        return study_trial(&audit->study, number, &current->scenario, &current->trial);
    }
    random_stock(number, &current->trial);
    return true;
}

static void print_finding(const Audit *audit, const Case *current, Way way, size_t prior,
                          const FitRow *fit, const Finding *finding)
{
    static const char *const verdicts[VERDICT_COUNT] = {[VERDICT_IMPRECISE] = "imprecise",
                                                        [VERDICT_UNRESOLVED] = "unresolved",
                                                        [VERDICT_UNSETTLED] = "unsettled",
                                                        [VERDICT_WRONG] = "WRONG"};
    static const char *const statistics[] = {"lower", "median", "upper", "mean"};
    const Model *model = &current->trial.model;
    const Gap *gap = finding_worst(finding);
    printf("%s %s %zu%s: p %s, start %s, r %s: %s; ", verdicts[finding->verdict], audit->set->name,
           current->number, way == MEANS_ONLY ? " (means only)" : "",
           distribution_text(&model->shape.prior).text,
           distribution_text(&model->initial_depletion).text,
           distribution_text(&current->trial.priors[prior]).text, FIT_STATUS_NAMES[fit->status]);
    if (!current->reference.fits[prior].survives) {
        printf("no K survives\n");
        return;
    }
    printf("%s %s %.6g, dense %.6g, gap %.3f%%, stated %.3f%%, density %u\n",
           QUANTITY_NAMES[gap->quantity], statistics[gap->statistic], gap->ours, gap->dense,
           100 * gap->size,
           100 * (gap->statistic == STATISTIC_MEAN ? fit->mean_error : fit->interval_error),
           current->reference.density);
}

static void tally_add(Tally *tally, const FitRow *fit, const Finding *finding)
{
    tally->fits++;
    tally->verdicts[finding->verdict]++;
    if (fit->status == FIT_OK &&
        (finding->verdict == VERDICT_RIGHT || finding->verdict == VERDICT_WRONG)) {
        const double mean = finding->mean.size;
        const double quantile = finding->quantile.size;
        tally->worst_mean = fmax(tally->worst_mean, mean);
        tally->worst_quantile = fmax(tally->worst_quantile, quantile);
        tally->sum_mean += mean;
        tally->sum_quantile += quantile;
        tally->beyond_stated += mean > fit->mean_error || quantile > fit->interval_error ? 1 : 0;
    }
}

static void judge_fits(Audit *audit, Case *current, Way way, const FitRow *fits, double seconds)
{
    for (size_t j = 0; j < current->trial.n_priors; j++) {
        const Finding finding = reference_judge(&current->reference, j, &fits[j], way == MEANS_ONLY,
                                                (unsigned)audit->options->most);
#pragma omp critical
        {
            tally_add(&audit->tallies[way], &fits[j], &finding);
            audit->tallies[way].seconds += j == 0 ? seconds : 0;
            if (finding.verdict != VERDICT_RIGHT && finding.verdict != VERDICT_NO_STOCK) {
                print_finding(audit, current, way, j, &fits[j], &finding);
            }
        }
    }
}

static void audit_estimator(Audit *audit, Case *current, Way way)
{
    const Trial *trial = &current->trial;
    Model model = trial->model;
    model.means_only = way == MEANS_ONLY;
    FitRow fits[TRIAL_PRIORS];
    const double start = clock_cpu();
    fit_priors(&trial->data, &model, trial->priors, trial->n_priors, &current->workspace, fits);
    judge_fits(audit, current, way, fits, clock_cpu() - start);
}

/* Its stated errors are a quarter of the limits, which is what the verdicts count on. */
static void audit_rule(Audit *audit, Case *current)
{
    const Trial *trial = &current->trial;
    DenseFit base[TRIAL_PRIORS];
    FitRow fits[TRIAL_PRIORS];
    const double start = clock_cpu();
    dense_rule(&trial->data, &trial->model, trial->priors, trial->n_priors, 0, base);
    for (size_t j = 0; j < trial->n_priors; j++) {
        fits[j] = (FitRow){base[j].survives ? FIT_OK : FIT_FAILED, .mean_error = MEAN_LIMIT / 4,
                           .interval_error = QUANTILE_LIMIT / 4};
        memcpy(fits[j].summary, base[j].summary, sizeof base[j].summary);
    }
    judge_fits(audit, current, WITH_INTERVALS, fits, clock_cpu() - start);
}

static void audit_case(Audit *audit, Case *current)
{
    const Options *options = audit->options;
    const size_t least = options->task == TASK_RULE ? 1 : audit->set->density;
    const size_t density = options->density > least ? options->density : least;
    reference_init(&current->reference, &current->trial, (unsigned)density);
    if (options->task == TASK_RULE) {
        audit_rule(audit, current);
    }
    for (Way way = 0; options->task == TASK_AUDIT && way < WAYS; way++) {
        audit_estimator(audit, current, way);
    }
}

static void audit_cases(Audit *audit, size_t end)
{
#pragma omp parallel
    {
        Case *current = dense_allocate(1, sizeof *current);
#pragma omp for schedule(dynamic)
        for (size_t number = audit->options->from; number < end; number += audit->options->stride) {
            if (load_case(audit, number, current)) {
                audit_case(audit, current);
            }
        }
        workspace_free(&current->workspace);
        free(current);
    }
}

static bool print_tally(const Audit *audit, Way way)
{
    const Tally *tally = &audit->tallies[way];
    const size_t *verdicts = tally->verdicts;
    const double judged = fmax((double)(verdicts[VERDICT_RIGHT] + verdicts[VERDICT_WRONG]), 1);
    const bool passed = verdicts[VERDICT_WRONG] == 0 &&
                        FITS_PER_IMPRECISE * verdicts[VERDICT_IMPRECISE] <= tally->fits;
    printf("%s%s: %zu fits, %zu wrong, %zu imprecise, %zu failed rightly, %zu unresolved, %zu "
           "unsettled; ",
           audit->set->name, way == MEANS_ONLY ? " (means only)" : "", tally->fits,
           verdicts[VERDICT_WRONG], verdicts[VERDICT_IMPRECISE], verdicts[VERDICT_NO_STOCK],
           verdicts[VERDICT_UNRESOLVED], verdicts[VERDICT_UNSETTLED]);
    printf("mean gap worst %.3f%%, average %.4f%%; ", 100 * tally->worst_mean,
           100 * tally->sum_mean / judged);
    if (way == WITH_INTERVALS) {
        printf("quantile gap worst %.3f%%, average %.3f%%; ", 100 * tally->worst_quantile,
               100 * tally->sum_quantile / judged);
    }
    printf("%.2f%% beyond their stated error; %.0f us a fit: %s\n",
           100 * (double)tally->beyond_stated / judged, 1e6 * tally->seconds / (double)tally->fits,
           passed ? "passed" : "FAILED");
    return passed;
}

static bool write_case(const Audit *audit, size_t end)
{
    Case *current = dense_allocate(1, sizeof *current);
    const bool ok = audit->options->from < end && load_case(audit, audit->options->from, current);
    if (ok) {
        trial_write_data(&current->trial, stdout);
    }
    for (size_t j = 0; ok && j < current->trial.n_priors; j++) {
        (void)fprintf(stderr, "glauca fit case.csv ");
        trial_write_options(&current->trial, j, stderr);
        (void)fprintf(stderr, "\n");
    }
    free(current);
    return ok || (fprintf(stderr, "audit: there is no such case\n"), false);
}

static size_t end_of_cases(const Audit *audit)
{
    const Options *options = audit->options;
    if (audit->set->path == NULL) {
        return options->from + (options->count > 0 ? options->count : RANDOM_STOCKS);
    }
    const size_t all = study_trials(&audit->study);
    const size_t end = options->from + options->count;
    return options->count > 0 && end < all ? end : all;
}

static bool audit_set(const Set *set, const Options *options)
{
    Audit audit = {options, .set = set};
    Error error;
    bool ok = set->path == NULL || study_load(&audit.study, set->path, NULL, 0, READ_STUDY, &error);
    if (!ok) {
        (void)fprintf(stderr, "audit: %s\n", error.message);
    } else if (options->task == TASK_WRITE) {
        ok = write_case(&audit, end_of_cases(&audit));
    } else {
        audit_cases(&audit, end_of_cases(&audit));
    }
    for (Way way = 0; way < WAYS; way++) {
        ok = (audit.tallies[way].fits == 0 || print_tally(&audit, way)) && ok;
    }
    if (set->path != NULL) {
        study_free(&audit.study);
    }
    return ok;
}

static bool parse_count(const char *text, size_t *count)
{
    char *end = NULL;
    *count = strtoul(text, &end, 10);
    return *text >= '0' && *text <= '9' && *end == '\0';
}

static bool parse_option(int letter, const char *text, Options *options)
{
    switch (letter) {
    case 's':
        options->set = text;
        return true;
    case 'c':
        options->cache_path = text;
        return true;
    case 'f':
        return parse_count(text, &options->from);
    case 'n':
        return parse_count(text, &options->count);
    case 'e':
        return parse_count(text, &options->stride) && options->stride > 0;
    case 'd':
        return parse_count(text, &options->density);
    case 'm':
        return parse_count(text, &options->most);
    case 'w':
        options->task = TASK_WRITE;
        return parse_count(text, &options->from);
    default:
        options->task = letter == 'r' ? TASK_RULE : TASK_FILL;
        return letter != '?';
    }
}

static bool is_chosen(const Options *options, const Set *set)
{
    return options->set == NULL ? options->task != TASK_WRITE
                                : strcmp(options->set, set->name) == 0;
}

static bool parse_options(int argc, char **argv, Options *options)
{
    static const struct option known[] = {
        {"set", 1, NULL, 's'},   {"cache", 1, NULL, 'c'},  {"from", 1, NULL, 'f'},
        {"count", 1, NULL, 'n'}, {"stride", 1, NULL, 'e'}, {"density", 1, NULL, 'd'},
        {"most", 1, NULL, 'm'},  {"write", 1, NULL, 'w'},  {"rule", 0, NULL, 'r'},
        {"fill", 0, NULL, 'l'},  {NULL, 0, NULL, 0}};
    for (int letter = 0; (letter = getopt_long(argc, argv, "", known, NULL)) != -1;) {
        if (!parse_option(letter, optarg, options)) {
            return false;
        }
    }
    bool has_set = false;
    for (size_t i = 0; i < COUNT_OF(SETS); i++) {
        has_set = has_set || is_chosen(options, &SETS[i]);
    }
    return optind == argc && has_set && (options->task != TASK_FILL || options->cache_path != NULL);
}

int main(int argc, char **argv)
{
    Options options = {.stride = 1, .most = 4};
    if (!parse_options(argc, argv, &options)) {
        (void)fputs(USAGE, stderr);
        return 2;
    }
    if (options.cache_path != NULL && !answers_open(options.cache_path, true)) {
        perror(options.cache_path);
        return 2;
    }
    (void)gsl_set_error_handler_off();
    (void)setvbuf(stdout, NULL, _IOLBF, 0);
    bool passed = true;
    for (size_t i = 0; i < COUNT_OF(SETS); i++) {
        passed = (!is_chosen(&options, &SETS[i]) || audit_set(&SETS[i], &options)) && passed;
    }
    answers_close();
    return passed ? 0 : 1;
}
