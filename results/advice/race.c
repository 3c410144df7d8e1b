#include "results/advice/race.h"

#include <gsl/gsl_cdf.h>
#include <stdint.h>

/* A difference of this share of the leader's score does not matter. */
#define IMMATERIAL 0.05

/* One-sided. The second is the higher because a race looks at the scores several times. */
#define SURE_OF_GAP 0.975
#define SURE_OF_LOSS 0.99

#define NO_METHOD SIZE_MAX

/* The degrees of freedom are Satterthwaite's. */
MeanScore race_gap(const Trials *trials, size_t method, size_t other)
{
    double total = 0;
    double sum = 0;
    double variance = 0;
    double squares = 0;
    for (size_t s = 0; s < trials->n_scenarios; s++) {
        const Trial *own = trials_of(trials, s, method);
        const Trial *rival = other != NO_METHOD ? trials_of(trials, s, other) : NULL;
        Running gaps = {0};
        for (size_t i = 0; i < trials->n_replicates; i++) {
            if (own[i].is_tried && (rival == NULL || rival[i].is_tried)) {
                running_add(&gaps, own[i].score - (rival != NULL ? rival[i].score : 0));
            }
        }
        const double weight = trials->weights[s];
        if (weight > 0 && gaps.n > 0) {
            const double part =
                gaps.n > 1 ? weight * weight * running_variance(gaps) / gaps.n : NAN;
            total += weight;
            sum += weight * gaps.mean;
            variance += part;
            squares += part * part / (gaps.n - 1);
        }
    }
    return (MeanScore){{sum / total, sqrt(variance) / total}, variance * variance / squares};
}

MeanScore race_score(const Trials *trials, size_t method)
{
    return race_gap(trials, method, NO_METHOD);
}

/* The least that it could be; NaN without an SE. */
static double lower_bound(MeanScore gap, double confidence)
{
    return gap.mean.value -
           (gap.freedom > 0 ? gsl_cdf_tdist_Pinv(confidence, gap.freedom) : 0) * gap.mean.se;
}

bool race_is_close(MeanScore gap, double leader_score)
{
    return !(lower_bound(gap, SURE_OF_GAP) > 0) || gap.mean.value < IMMATERIAL * leader_score;
}

static size_t find_leader(const Trials *trials, const bool *is_out, bool of_jabba)
{
    size_t leader = NO_METHOD;
    double least = INFINITY;
    for (size_t m = 0; m < trials->n_methods; m++) {
        const double score = race_score(trials, m).mean.value;
        if (!is_out[m] && (!of_jabba || trials->suits_jabba[m]) && score < least) {
            leader = m;
            least = score;
        }
    }
    return leader;
}

static bool cannot_gain_on(const Trials *trials, size_t method, size_t leader)
{
    return leader != NO_METHOD && method != leader &&
           lower_bound(race_gap(trials, method, leader), SURE_OF_LOSS) >
               -IMMATERIAL * race_score(trials, leader).mean.value;
}

void race_drop(const Trials *trials, bool *is_out)
{
    const size_t leader = find_leader(trials, is_out, false);
    const size_t of_jabba = find_leader(trials, is_out, true);
    for (size_t m = 0; m < trials->n_methods; m++) {
        is_out[m] = is_out[m] || (cannot_gain_on(trials, m, leader) &&
                                  (!trials->suits_jabba[m] || cannot_gain_on(trials, m, of_jabba)));
    }
}
