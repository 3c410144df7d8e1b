/* LBB as its authors' script runs it (version 33a), with the priors that it takes from the data. */
#include "base/solve.h"
#include "em/priors/lengths/lbb.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

enum { FEWEST_IN_TAIL = 4, SCAN_POINTS = 12 };

/* The fully selected classes, to which (Linf - L)^Z is fitted, both scaled to a sum of 1. */
typedef struct {
    const double *lengths, *shares;
    size_t count;
    double z_lo, z_hi;
    double linf, z, linf_se;
} Tail;

static void tail_residuals(const Tail *tail, double linf, double z, double *residuals)
{
    double fitted = 0;
    double seen = 0;
    for (size_t i = 0; i < tail->count; i++) {
        fitted += residuals[i] = pow(fmax(1 - tail->lengths[i] / linf, 0), z);
        seen += tail->shares[i];
    }
    for (size_t i = 0; i < tail->count; i++) {
        residuals[i] = residuals[i] / fitted - tail->shares[i] / seen;
    }
}

/* Minus the sum of squares. */
static double fit_at_z(double z, void *context)
{
    const Tail *tail = context;
    double residuals[MAX_LENGTH_CLASSES];
    tail_residuals(tail, tail->linf, z, residuals);
    return -gsl_stats_tss_m(residuals, 1, tail->count, 0);
}

static double fit_at_linf(double linf, void *context)
{
    Tail *tail = context;
    tail->linf = linf;
    tail->z = solve_peak((gsl_function){fit_at_z, tail}, tail->z_lo, tail->z_hi, SCAN_POINTS, 1e-6);
    return fit_at_z(tail->z, tail);
}

/* From the Jacobian J, as the first entry of s^2 (J'J)^-1. */
static double linf_standard_error(Tail *tail)
{
    const double step = 1e-6;
    double at[3][MAX_LENGTH_CLASSES];
    tail_residuals(tail, tail->linf, tail->z, at[0]);
    tail_residuals(tail, tail->linf * (1 + step), tail->z, at[1]);
    tail_residuals(tail, tail->linf, tail->z + step, at[2]);
    double products[3] = {0};
    for (size_t i = 0; i < tail->count; i++) {
        const double by_linf = (at[1][i] - at[0][i]) / (step * tail->linf);
        const double by_z = (at[2][i] - at[0][i]) / step;
        products[0] += by_linf * by_linf;
        products[1] += by_linf * by_z;
        products[2] += by_z * by_z;
    }
    const double variance = -fit_at_z(tail->z, tail) / (double)(tail->count - 2);
    return sqrt(variance / (products[0] - products[1] * products[1] / products[2]));
}

/* The median over years of the largest length with fish. */
static bool find_usual_largest(const LengthRecords *records, Arena *arena, double *median,
                               Error *error)
{
    double *largest = arena_array(arena, records->count, sizeof *largest, error);
    if (largest == NULL) {
        return false;
    }
    size_t n_years = 0;
    for (size_t first = 0, count = 0; first < records->count; first += count) {
        count = length_records_in_year(records, first);
        for (const LengthRecord *item = records->items + first;
             item < records->items + first + count; item++) {
            largest[n_years] = item->count > 0 ? item->length : largest[n_years];
        }
        n_years += largest[n_years] > 0 ? 1 : 0;
    }
    gsl_sort(largest, 1, n_years);
    *median = gsl_stats_median_from_sorted_data(largest, 1, n_years);
    return true;
}

static size_t first_from(const Frequencies *seen, double length)
{
    size_t i = 0;
    while (i < seen->count && seen->lengths[i] < length) {
        i++;
    }
    return i;
}

/* The log of the peak over the first class that has a tenth of it. */
static double log_rise(const Frequencies *seen)
{
    return log(gsl_stats_max(seen->shares, 1, seen->count) /
               seen->shares[lbb_first_above(seen, 0.1)]);
}

/* Where selectivity reaches 95%, but past the peak, and with four classes after it if possible. */
static size_t find_full_selection(const Frequencies *pooled, double lc, double rise_width)
{
    const size_t peak = gsl_stats_max_index(pooled->shares, 1, pooled->count);
    const size_t first = first_from(pooled, lc + log(19) * rise_width / log_rise(pooled));
    if (first + FEWEST_IN_TAIL >= pooled->count) {
        return first - 1;
    }
    return first <= peak ? peak + 1 : first;
}

static bool fit_tail(LbbFit *fit, const Frequencies *pooled, double lc, double rise_width,
                     Tail *tail, Arena *arena, Error *error)
{
    const LbbSettings *settings = &fit->settings;
    double linf = 0;
    if (!find_usual_largest(&fit->records, arena, &linf, error)) {
        return false;
    }
    linf = lbb_centre(&settings->linf, linf);
    const size_t first = settings->full_selection_length > 0
                             ? first_from(pooled, settings->full_selection_length)
                             : find_full_selection(pooled, lc, rise_width);
    const size_t end = first_from(pooled, linf);
    const double z = lbb_rough_z(pooled, lc, linf);
    if (end < first + FEWEST_IN_TAIL || !(z > 0) ||
        gsl_stats_max(pooled->shares + first, 1, end - first) == 0) {
        return FAIL_INPUT(error,
                          "%s: has too few classes between full selection and Linf, where the "
                          "authors' priors need %d; set full_selection_length or linf, or use "
                          "conventions = corrected",
                          fit->records.path, FEWEST_IN_TAIL);
    }
    const double reach = lbb_is_given(&settings->linf) ? 0.3 : 0.5;
    *tail = (Tail){pooled->lengths + first, pooled->shares + first, end - first, (1 - reach) * z,
                   .z_hi = (1 + reach) * z};
    if (lbb_is_given(&settings->linf)) {
        (void)fit_at_linf(linf, tail);
        return true;
    }
    (void)fit_at_linf(
        solve_peak((gsl_function){fit_at_linf, tail}, 0.999 * linf, 1.2 * linf, SCAN_POINTS, 1e-6),
        tail);
    tail->linf_se = linf_standard_error(tail);
    return (tail->linf > 0.9991 * linf && tail->linf < 1.1999 * linf) ||
           lbb_warn(
               fit, arena, error,
               "The prior on linf is centred on %.4g only because that is a bound of the authors' "
               "search for it. Give linf from a growth study, or use conventions = corrected.",
               tail->linf);
}

/* Keeps as many classes as have fish, and puts a trace in the empty ones. The first only anchors
 * the numbers, so each class is set beside the step below it. */
static void take_classes(Frequencies seen, LbbModel *model)
{
    size_t n_filled = 0;
    double least = 1;
    for (size_t i = 0; i < seen.count; i++) {
        n_filled += seen.shares[i] > 0 ? 1 : 0;
        least = seen.shares[i] > 0 ? fmin(least, seen.shares[i]) : least;
    }
    for (size_t i = 0; i < n_filled; i++) {
        seen.shares[i] = seen.shares[i] > 0 ? seen.shares[i] : least / 100;
    }
    model->seen = (Frequencies){seen.lengths + 1, seen.shares + 1, n_filled - 1};
    model->edges = seen.lengths;
    model->steps = 1;
    model->is_dirichlet = true;
}

static Distribution pile_up_prior(const LbbSettings *settings)
{
    static const double bounds[][2] = {
        [PILE_UP_NO] = {0, 0.01}, [PILE_UP_YES] = {0.99, 1}, [PILE_UP_ESTIMATED] = {0, 1}};
    const double *own = bounds[settings->pile_up];
    return settings->conventions == LBB_AUTHORS_2018
               ? distribution_fixed(0)
               : (Distribution){FAMILY_UNIFORM, own[0], own[1], own[0], .hi = own[1]};
}

static bool fail_for_no_rise(const LbbFit *fit, Error *error)
{
    return FAIL_INPUT(
        error,
        "%s: the counts jump to their peak within one class, so the authors' prior on "
        "selectivity cannot be made; use conventions = corrected",
        fit->records.path);
}

bool lbb_prepare_as_authors(LbbFit *fit, Arena *arena, Error *error)
{
    const LbbSettings *settings = &fit->settings;
    LengthRange range = lbb_range(settings);
    Frequencies pooled;
    if (!length_records_pool(&fit->records, range, false, arena, &pooled, error)) {
        return false;
    }
    const double l10 = pooled.lengths[lbb_first_above(&pooled, 0.1)];
    const double lc =
        lbb_centre(&settings->lc, (l10 + pooled.lengths[lbb_first_above(&pooled, 0.9)]) / 2);
    if (!(lc > l10 && log_rise(&pooled) > 0)) {
        return fail_for_no_rise(fit, error);
    }
    Tail tail;
    Frequencies seen;
    if (!fit_tail(fit, &pooled, lc, lc - l10, &tail, arena, error)) {
        return false;
    }
    range = (LengthRange){settings->year, range.least, fmin(range.below, tail.linf)};
    if (!length_records_pool(&fit->records, range, false, arena, &seen, error)) {
        return false;
    }
    const double alpha = tail.linf * log_rise(&seen) / (lc - l10);
    const double f_k = tail.z - lbb_centre(&settings->m_k, 1.5);
    take_classes(seen, &fit->model);
    fit->model.selected_at = settings->conventions == LBB_AUTHORS_2018 ? 1 : 0.5;
    fit->priors[LBB_LINF] = lbb_normal(tail.linf, fmin(tail.linf_se, 0.01 * tail.linf));
    fit->priors[LBB_LC] = lbb_normal(1.02 * lc, 0.102 * lc);
    fit->priors[LBB_ALPHA] = lbb_normal(alpha, 0.025 * alpha);
    fit->priors[LBB_F_K] = distribution_lognormal(f_k > 0 ? f_k : 0.3, 0.5);
    fit->priors[LBB_PILE_UP] = pile_up_prior(settings);
    fit->grid = (LengthGrid){length_records_least(&fit->records, range), fit->records.width};
    fit->reference_grid =
        (LengthGrid){length_records_least(&fit->records, lbb_range(settings)), fit->records.width};
    return alpha > 0 || fail_for_no_rise(fit, error);
}
