#include "analysis/advice/verdict.h"

#include "analysis/advice/merits.h"
#include "results/advice/race.h"

#include <stdlib.h>

static int by_data_sets(const void *first, const void *second)
{
    const Standing *a = first;
    const Standing *b = second;
    return a->n_tried != b->n_tried ? (a->n_tried > b->n_tried ? -1 : 1)
           : a->method < b->method  ? -1
                                    : 1;
}

static int by_merit(const void *first, const void *second)
{
    const Standing *a = first;
    const Standing *b = second;
    const double gap = a->of[MERIT_SCORE].value - b->of[MERIT_SCORE].value;
    if (standing_fits_all(a) != standing_fits_all(b)) {
        return standing_fits_all(a) ? -1 : 1;
    }
    return gap < 0 ? -1 : gap > 0 ? 1 : by_data_sets(a, b);
}

/* The data sets of a method that was dropped may have been easy ones. So its score is that of the
 * method that it lost to, which has more of them, and its gap to that. */
static Measured find_score(const Trials *trials, const Standing *standings, const Standing *own)
{
    Measured score = race_score(trials, own->method).mean;
    double widest = -INFINITY;
    for (const Standing *other = standings; other->n_tried > own->n_tried; other++) {
        const Measured gap = race_gap(trials, own->method, other->method).mean;
        if (gap.value > widest &&
            (trials->suits_jabba[other->method] || !trials->suits_jabba[own->method])) {
            const Measured base = other->of[MERIT_SCORE];
            score = (Measured){base.value + gap.value, hypot(base.se, gap.se)};
            widest = gap.value;
        }
    }
    return score;
}

static bool is_close(const Trials *trials, const Standing *standing, const Standing *leader)
{
    return standing != leader && standing_fits_all(standing) &&
           race_is_close(race_gap(trials, standing->method, leader->method),
                         leader->of[MERIT_SCORE].value);
}

static void compare(Verdict *verdict, Standing *standing)
{
    const Trials *trials = &verdict->trials;
    const Standing *first = verdict->standings;
    const bool suits_jabba = trials->suits_jabba[standing->method] && standing_fits_all(standing);
    verdict->for_jabba = verdict->for_jabba == NULL && suits_jabba ? standing : verdict->for_jabba;
    standing->of[MERIT_BEHIND] =
        (Measured){standing->of[MERIT_SCORE].value - first->of[MERIT_SCORE].value,
                   race_gap(trials, standing->method, first->method).mean.se};
    standing->is_honest = standing->of[MERIT_COVERAGE].value >= verdict->least_coverage - 1e-9 &&
                          standing_fits_all(standing);
    standing->is_tied = is_close(trials, standing, first);
    standing->is_tied_for_jabba = suits_jabba && is_close(trials, standing, verdict->for_jabba);
}

bool verdict_reach(Document *document, Database *database, Verdict *verdict)
{
    *verdict = (Verdict){
        .least_coverage = record_number(document, database, "advice", "least_coverage", NAN),
        .most_error = record_number(document, database, "advice", "most_error", NAN)};
    const Trials *trials = &verdict->trials;
    if (document->failed ||
        !document_check(document, trials_load(database, SIZE_MAX, &document->arena,
                                              &verdict->trials, document->error))) {
        return false;
    }
    const size_t count = trials->n_methods;
    Standing *standings = verdict->standings = document_array(document, count, sizeof(Standing));
    for (size_t m = 0; !document->failed && m < count; m++) {
        standings[m].method = m;
        merits_measure(document, trials, &standings[m]);
    }
    if (document->failed) {
        return false;
    }
    qsort(standings, count, sizeof *standings, by_data_sets);
    for (size_t m = 0; m < count; m++) {
        standings[m].of[MERIT_SCORE] = find_score(trials, standings, &standings[m]);
    }
    qsort(standings, count, sizeof *standings, by_merit);
    for (size_t m = 0; m < count; m++) {
        compare(verdict, &standings[m]);
    }
    verdict->is_good =
        standings->is_honest && standings->of[MERIT_ERROR].value <= verdict->most_error;
    return true;
}
