#include "tests/support/dense_check.h"

#include <string.h>

/* So small a share cannot move a mean or a quantile by much of its limit. */
static const double MOST_UNRESOLVED = 2e-4;

static void move_on(Reference *reference, const DenseFit finer[TRIAL_PRIORS])
{
    memcpy(reference->coarser[1], reference->coarser[0], sizeof reference->fits);
    memcpy(reference->coarser[0], reference->fits, sizeof reference->fits);
    memcpy(reference->fits, finer, sizeof reference->fits);
    reference->density++;
}

static void refine(Reference *reference)
{
    DenseFit finer[TRIAL_PRIORS] = {0};
    dense_cache_fit(reference->trial, reference->density + 1, finer);
    move_on(reference, finer);
}

void reference_init(Reference *reference, const Trial *trial, unsigned density)
{
    *reference = (Reference){.trial = trial};
    dense_cache_fit(trial, 0, reference->fits);
    while (reference->density < density) {
        refine(reference);
    }
    DenseFit finer[TRIAL_PRIORS] = {0};
    while (dense_cache_find(trial, reference->density + 1, finer)) {
        move_on(reference, finer);
    }
}

static double limit_of(const Gap *gap)
{
    return gap->statistic == STATISTIC_MEAN ? MEAN_LIMIT : QUANTILE_LIMIT;
}

static double statistic_of(const Summary *summary, unsigned statistic)
{
    return statistic == STATISTIC_MEAN ? summary->mean : summary->quantile[statistic];
}

static Gap gap_in(const Summary *ours, const DenseFit *dense, Quantity q, unsigned statistic)
{
    const double a = statistic_of(&ours[q], statistic);
    const double b = statistic_of(&dense->summary[q], statistic);
    const double size = a == b ? 0 : fabs(a / b - 1);
    return (Gap){isnan(size) ? INFINITY : size, q, statistic, a, b};
}

/* A gap under half its limit is safe. A larger one is settled once refinement moves the dense
 * answer by a tenth of the limit at most, or by half the gap's distance from the limit. Two
 * densities can agree by chance, so a gap over the limit takes three. */
static bool is_settled(const Reference *reference, size_t prior, const Gap *gap)
{
    const double limit = limit_of(gap);
    const unsigned needed = gap->size <= limit / 2 ? 0 : gap->size <= limit ? 1 : 2;
    bool is_steady = reference->density >= needed;
    for (unsigned back = 0; is_steady && back < needed; back++) {
        const Gap change = gap_in(reference->coarser[back][prior].summary, &reference->fits[prior],
                                  gap->quantity, gap->statistic);
        is_steady = change.size <= fmax(limit / 10, fabs(gap->size - limit) / 2);
    }
    return is_steady;
}

static Finding compare(const Reference *reference, size_t prior, const FitRow *fit, bool means_only)
{
    Finding finding = {VERDICT_RIGHT, .mean.statistic = STATISTIC_MEAN, .is_settled = true};
    bool is_surely_wrong = false;
    for (Quantity q = 0; q < QUANTITY_H; q++) {
        for (unsigned s = means_only ? STATISTIC_MEAN : 0; s <= STATISTIC_MEAN; s++) {
            const Gap gap = gap_in(fit->summary, &reference->fits[prior], q, s);
            Gap *worst = s == STATISTIC_MEAN ? &finding.mean : &finding.quantile;
            *worst = gap.size > worst->size ? gap : *worst;
            const bool settled = is_settled(reference, prior, &gap);
            if (gap.size > limit_of(&gap)) {
                finding.verdict = VERDICT_WRONG;
                is_surely_wrong = is_surely_wrong || settled;
            }
            finding.is_settled = finding.is_settled && settled;
        }
    }
    finding.is_settled = finding.is_settled || is_surely_wrong;
    return finding;
}

static Finding judge(const Reference *reference, size_t prior, const FitRow *fit, bool means_only)
{
    const DenseFit *dense = &reference->fits[prior];
    const bool has_failed = fit->status == FIT_FAILED;
    if (has_failed && !dense->survives) {
        return (Finding){VERDICT_NO_STOCK, .is_settled = true};
    }
    Finding finding = compare(reference, prior, fit, means_only);
    if (has_failed || !dense->survives) {
        finding.verdict = VERDICT_WRONG;
        finding.is_settled = has_failed || reference->density >= 2;
    } else if (dense->unresolved > MOST_UNRESOLVED || fit->status != FIT_OK) {
        finding.verdict =
            dense->unresolved > MOST_UNRESOLVED ? VERDICT_UNRESOLVED : VERDICT_IMPRECISE;
        finding.is_settled = true;
    }
    return finding;
}

Finding reference_judge(Reference *reference, size_t prior, const FitRow *fit, bool means_only,
                        unsigned most)
{
    Finding finding = judge(reference, prior, fit, means_only);
    while (!finding.is_settled && reference->density < most) {
        refine(reference);
        finding = judge(reference, prior, fit, means_only);
    }
    if (finding.verdict == VERDICT_WRONG && !finding.is_settled) {
        finding.verdict = VERDICT_UNSETTLED;
    }
    return finding;
}

const Gap *finding_worst(const Finding *finding)
{
    const bool is_mean = finding->mean.size / MEAN_LIMIT >= finding->quantile.size / QUANTILE_LIMIT;
    return is_mean ? &finding->mean : &finding->quantile;
}
