/* The engine `ml` against a search by brute force, on random stocks that played no part in its
 * design. It fails if the engine says nothing, and yet a likelihood-ratio test would reject its
 * point in favour of the other. */
#include "tests/support/brute_peak.h"
#include "tests/support/dense_likelihood.h"

#include <gsl/gsl_errno.h>
#include <stdio.h>
#include <stdlib.h>

enum { FIRST_SEED = 21000, STOCKS = 1000 };

#define REJECTED 1.92 /* half the 95% point of chi-square with one degree of freedom */

typedef struct {
    size_t not_ok, doubted, higher, lower, lower_in_silence, rejected_in_silence;
} Counts;

static void count(size_t seed, PeakContest contest, Counts *counts)
{
    if (contest.status == FIT_IMPRECISE || contest.status == FIT_NOT_CONVERGED) {
        counts->not_ok++;
        return;
    }
    const bool is_silent = !contest.has_doubts || contest.status == FIT_FAILED;
    counts->doubted += is_silent ? 0 : 1;
    counts->higher += contest.engine > contest.brute + PEAK_LIMIT ? 1 : 0;
    if (contest.brute > contest.engine + PEAK_LIMIT) {
        counts->lower++;
        counts->lower_in_silence += is_silent ? 1 : 0;
        counts->rejected_in_silence += is_silent && contest.brute > contest.engine + REJECTED;
        printf("seed %zu is %.2f logs too low, %s a warning\n", seed,
               contest.brute - contest.engine, is_silent ? "without" : "with");
    }
}

int main(void)
{
    (void)gsl_set_error_handler_off();
    Counts counts = {0};
#pragma omp parallel for schedule(dynamic)
    for (size_t seed = FIRST_SEED; seed < FIRST_SEED + STOCKS; seed++) {
        Trial *trial = dense_allocate(1, sizeof *trial);
        random_stock(seed, trial);
        const PeakContest contest = contest_peaks(trial);
        free(trial);
#pragma omp critical
        count(seed, contest, &counts);
    }
    printf("%d stocks: %zu imprecise or not converged, and %zu ok with a warning. Of the ok fits, "
           "%zu are higher than brute force finds and %zu lower; %zu of those give no warning, and "
           "%zu of those are over %.2f logs too low.\n",
           STOCKS, counts.not_ok, counts.doubted, counts.higher, counts.lower,
           counts.lower_in_silence, counts.rejected_in_silence, REJECTED);
    return counts.rejected_in_silence == 0 ? 0 : 1;
}
