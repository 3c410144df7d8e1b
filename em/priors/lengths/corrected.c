/* The default form of LBB. Each class is compared with the fish that grow through it, no class is
 * dropped, and the priors that come from the data are wide enough to leave the answer to them. */
#include "em/priors/lengths/lbb.h"

#include <string.h>

/* Selectivity is held constant within a step, so coarse classes are cut into at least this many in
 * all. That keeps the error in Lc below 0.3%. */
enum { FEWEST_STEPS = 48 };

/* A first class that holds this share of the peak shows no rise in selectivity. */
#define ABRUPT 0.25

/* A largest fish that is this much longer than the next stands alone. */
#define ALONE 1.15

/* The longest fish, up to this share of all, join the class below them. Fish differ in their own
 * Linf, and are sometimes mismeasured, so a few of them must not decide the stock's. */
#define STRAYS 0.001

/* The prior on Linf is centred just above the largest fish, but no further than this above the
 * class that the strays join. */
#define FURTHEST_LINF 1.25

static void join_strays(Frequencies *seen)
{
    while (seen->count > MIN_LENGTH_CLASSES && seen->shares[seen->count - 1] < STRAYS) {
        seen->count--;
        seen->shares[seen->count - 1] += seen->shares[seen->count];
    }
}

/* An empty class below tells the fit that the catch begins abruptly. */
static bool add_empty_class(LbbFit *fit, Arena *arena, Error *error)
{
    Frequencies *seen = &fit->model.seen;
    const double below = seen->lengths[0] - fit->records.width;
    if (lbb_first_above(seen, ABRUPT) > 0 || below < fit->settings.least_length ||
        seen->count == MAX_LENGTH_CLASSES) {
        return true;
    }
    memmove(seen->lengths + 1, seen->lengths, seen->count * sizeof *seen->lengths);
    memmove(seen->shares + 1, seen->shares, seen->count++ * sizeof *seen->shares);
    seen->lengths[0] = below;
    seen->shares[0] = 0;
    return lbb_warn(fit, arena, error,
                    "The smallest class, at %g, is already common, so the gear is taken to catch "
                    "nothing smaller. If smaller fish were only left out of the table, set "
                    "least_length = %g.",
                    seen->lengths[1], seen->lengths[1]);
}

static bool warn_of_lone_fish(LbbFit *fit, Arena *arena, Error *error)
{
    const Frequencies *seen = &fit->model.seen;
    const double largest = seen->lengths[seen->count - 1];
    size_t next = seen->count - 2;
    while (next > 0 && seen->shares[next] == 0) {
        next--;
    }
    return largest < ALONE * (seen->lengths[next] + fit->records.width) ||
           lbb_warn(
               fit, arena, error,
               "The largest class with fish, at %g, is far above the next, at %g, and Linf must "
               "be above both. Check those rows.",
               largest, seen->lengths[next]);
}

static void choose_priors(LbbFit *fit, double top)
{
    const Frequencies *seen = &fit->model.seen;
    const double width = fit->records.width;
    const double linf = lbb_centre(
        &fit->settings.linf, fmin(1.05 * top, FURTHEST_LINF * seen->lengths[seen->count - 1]));
    const double lc = seen->lengths[lbb_first_above(seen, 0.5)];
    const double m_k = lbb_centre(&fit->settings.m_k, 1.5);
    const double z_k = lbb_rough_z(seen, lc, linf - width / 2); /* lengths are lower bounds */
    fit->priors[LBB_LINF] = distribution_lognormal(linf, 0.15);
    fit->priors[LBB_LC] = distribution_lognormal(lc + width / 2, 0.3);
    fit->priors[LBB_ALPHA] = distribution_lognormal(30, 1);
    fit->priors[LBB_F_K] = distribution_lognormal(fmax(z_k - m_k, 0.3), 1);
    fit->priors[LBB_PILE_UP] = distribution_fixed(1);
}

bool lbb_prepare_corrected(LbbFit *fit, Arena *arena, Error *error)
{
    LbbModel *model = &fit->model;
    LengthRange range = lbb_range(&fit->settings);
    range.year = fit->settings.year;
    if (!length_records_pool(&fit->records, range, true, arena, &model->seen, error)) {
        return false;
    }
    const double top = model->seen.lengths[model->seen.count - 1] + fit->records.width;
    join_strays(&model->seen);
    if (!add_empty_class(fit, arena, error) || !warn_of_lone_fish(fit, arena, error)) {
        return false;
    }
    model->steps = (FEWEST_STEPS + model->seen.count - 1) / model->seen.count;
    const size_t n_edges = model->steps * model->seen.count + 1;
    double *edges = arena_array(arena, n_edges, sizeof *edges, error);
    if (edges == NULL) {
        return false;
    }
    for (size_t i = 0; i + 1 < n_edges; i++) {
        edges[i] = model->seen.lengths[0] + fit->records.width * (double)i / (double)model->steps;
    }
    edges[n_edges - 1] = top;
    model->edges = edges;
    model->selected_at = 0.5;
    choose_priors(fit, top);
    fit->grid = fit->reference_grid = (LengthGrid){0, fit->priors[LBB_LINF].a / FEWEST_STEPS};
    return true;
}
