/* A coarse scan of each line, then repeated halving of the step around its best point until the
 * peak is resolved. The ridge can be thousands of times thinner than the scan's step, but the
 * likelihood falls away from it on both sides, so the best point is usually beside it; find_rivals
 * covers the exception. */
#include "em/production/quadrature/ridge.h"

#include <math.h>

enum { BATCH = LANES / 2, MAX_SCAN = 64 };

static const double SCAN_STEP = 0.4;
static const double RESOLVED_DROP = 3; /* in log density, one step from the peak */
static const double RESOLVED_LEVEL = 0.5;
static const double BROAD = 0.03;
static const double WIDEST = 0.3;

/* The search maximises density x K^-TILT. That hardly moves a real peak, and where the density
 * is a plateau above a cliff it settles on the shoulder, which moves smoothly with r. */
static const double TILT = 2;

typedef struct {
    double height; /* the tilted log density; -infinity beyond a bound */
    double level;  /* the first index's mean residual, which jumps where the stock collapses */
} Probe;

typedef struct {
    RidgeLine *line;
    double step;
    Probe probes[3]; /* at centre - step, centre, centre + step */
} Search;

static const Probe OUT_OF_BOUNDS = {-INFINITY, NAN};

/* Evaluates any number of points, a set of lanes at a time. */
typedef struct {
    const Kernel *kernel;
    const Surface *surface;
    Points points;
    Probe *answers[LANES];
    size_t count;
} Queue;

static void queue_flush(Queue *queue)
{
    if (queue->count > 0) {
        queue->kernel->evaluate(queue->surface, &queue->points, queue->count);
    }
    for (size_t i = 0; i < queue->count; i++) {
        *queue->answers[i] = (Probe){queue->points.log_density[i] - TILT * queue->points.log_k[i],
                                     queue->points.residual_mean[0][i]};
    }
    queue->count = 0;
}

static void queue_ask(Queue *queue, const RidgeLine *line, double log_k, Probe *answer)
{
    const double slack = 1e-14;
    if (log_k < queue->surface->log_k_lo - slack || log_k > queue->surface->log_k_hi + slack) {
        *answer = OUT_OF_BOUNDS;
        return;
    }
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        queue->points.at[axis][queue->count] = line->at[axis];
    }
    queue->points.log_k[queue->count] = log_k;
    queue->answers[queue->count++] = answer;
    if (queue->count == LANES) {
        queue_flush(queue);
    }
}

static double steepness(Probe below, Probe above)
{
    return fabs(below.level - above.level);
}

/* The step of the scan over which the mean residual changes most, ready to be bisected. */
static Search bracket_collapse(RidgeLine *line, const Probe *probes, size_t n, double lo,
                               double step)
{
    size_t steepest = 1;
    for (size_t i = 2; i < n; i++) {
        steepest =
            steepness(probes[i], probes[i + 1]) > steepness(probes[steepest], probes[steepest + 1])
                ? i
                : steepest;
    }
    line->centre = lo + ((double)steepest - 0.5) * step;
    line->width = line->log_peak = 0; /* until a peak is found */
    return (Search){line, step / 2, {probes[steepest], OUT_OF_BOUNDS, probes[steepest + 1]}};
}

/* `probes` has OUT_OF_BOUNDS before its first and after its last point. */
static Search start_search(RidgeLine *line, const Probe *probes, size_t n, double lo, double step)
{
    size_t best = 1;
    line->log_mass = line->log_far[0] = line->log_far[1] = -INFINITY;
    for (size_t i = 1; i <= n; i++) {
        best = probes[i].height > probes[best].height ? i : best;
    }
    for (size_t i = 1; i <= n; i++) {
        const double plateau = probes[i].height + TILT * (lo + (double)(i - 1) * step);
        line->log_mass = i != best && plateau > line->log_mass ? plateau : line->log_mass;
        double *far = &line->log_far[i > best];
        *far = (i > best + 1 || i + 1 < best) && plateau > *far ? plateau : *far;
    }
    line->centre = lo + (double)(best - 1) * step;
    return (Search){line, step, {probes[best - 1], probes[best], probes[best + 1]}};
}

static void scan(Queue *queue, RidgeLine *lines, size_t count, Search *searches, RidgeLine *rivals,
                 Search *collapses)
{
    const double lo = queue->surface->log_k_lo;
    const double range = queue->surface->log_k_hi - lo;
    const size_t n = (size_t)fmin(fmax(ceil(range / SCAN_STEP) + 1, 3), MAX_SCAN);
    const double step = range / (double)(n - 1);
    Probe probes[BATCH][MAX_SCAN + 2];
    for (size_t l = 0; l < count; l++) {
        probes[l][0] = probes[l][n + 1] = OUT_OF_BOUNDS;
        for (size_t i = 0; i < n; i++) {
            queue_ask(queue, &lines[l], lo + (double)i * step, &probes[l][i + 1]);
        }
    }
    queue_flush(queue);
    for (size_t l = 0; l < count; l++) {
        searches[l] = start_search(&lines[l], probes[l], n, lo, step);
        rivals[l] = lines[l];
        collapses[l] = bracket_collapse(&rivals[l], probes[l], n, lo, step);
    }
}

static double drop(const Search *search, size_t side)
{
    return isinf(search->probes[side].height)
               ? 0
               : search->probes[1].height - search->probes[side].height;
}

/* Equal heights on the two sides of a collapse say nothing about what lies between them. */
static bool is_resolved(const Search *search)
{
    const Probe *probes = search->probes;
    return !(drop(search, 0) > RESOLVED_DROP || drop(search, 2) > RESOLVED_DROP ||
             fabs(probes[0].level - probes[1].level) > RESOLVED_LEVEL ||
             fabs(probes[2].level - probes[1].level) > RESOLVED_LEVEL);
}

static void finish(const Search *search)
{
    RidgeLine *line = search->line;
    const double left = drop(search, 0);
    const double right = drop(search, 2);
    const double bend = left + right + 1e-9;
    const bool at_bound = isinf(search->probes[0].height) || isinf(search->probes[2].height);
    line->log_peak = search->probes[1].height + TILT * line->centre;
    line->width = fmin(search->step / (at_bound ? fmax(bend, sqrt(2 * bend)) : sqrt(bend)), WIDEST);
    if (!at_bound) {
        line->centre += search->step * (left - right) / (2 * bend);
    }
    line->log_mass = fmax(line->log_mass, line->log_peak + log(2.5 * line->width));
}

static void halve(Search *search, const Probe inner[2])
{
    const Probe five[] = {search->probes[0], inner[0], search->probes[1], inner[1],
                          search->probes[2]};
    size_t best = five[1].height > five[2].height ? 1 : 2;
    best = five[3].height > five[best].height ? 3 : best;
    search->step /= 2;
    search->line->centre += ((double)best - 2) * search->step;
    for (size_t i = 0; i < 3; i++) {
        search->probes[i] = five[best - 1 + i];
    }
}

static void zoom(Queue *queue, Search *searches, size_t count)
{
    Probe inner[BATCH][2];
    while (count > 0) {
        size_t open = 0;
        for (size_t i = 0; i < count; i++) {
            const Search search = searches[i];
            if (is_resolved(&search) || search.step < queue->kernel->thinnest / 2) {
                finish(&search);
                continue;
            }
            queue_ask(queue, search.line, search.line->centre - search.step / 2, &inner[open][0]);
            queue_ask(queue, search.line, search.line->centre + search.step / 2, &inner[open][1]);
            searches[open++] = search;
        }
        queue_flush(queue);
        for (size_t i = 0; i < open; i++) {
            halve(&searches[i], inner[i]);
        }
        count = open;
    }
}

/* One step toward the collapse, after the middle has been probed. False when there is no more to
 * see: the collapse is resolved, or the sum of squares has doubled on the way to it. */
static bool approach(const Queue *queue, Search *search, double best_height)
{
    Probe *probes = search->probes;
    const bool is_lower = steepness(probes[0], probes[1]) > steepness(probes[1], probes[2]);
    probes[is_lower ? 2 : 0] = probes[1];
    search->step /= 2;
    search->line->centre += is_lower ? -search->step : search->step;
    return steepness(probes[0], probes[2]) > RESOLVED_LEVEL / 2 &&
           search->step > 5 * queue->kernel->thinnest &&
           probes[2].height > best_height - M_LN2 * queue->surface->exponent;
}

/* A broad peak may have a thin rival that no scan would meet: a stock that lingers at a low level
 * fits only in a sliver of K above its collapse. Bisecting toward the collapse probes at every
 * scale on the way. Leaves in `searches` those that came upon a peak, and returns how many. */
static size_t find_rivals(Queue *queue, const RidgeLine *lines, const RidgeLine *rivals,
                          Search *searches, size_t count)
{
    Search open[BATCH];
    size_t n_open = 0;
    size_t n_found = 0;
    for (size_t l = 0; l < count; l++) {
        open[n_open] = searches[l];
        n_open += lines[l].width > BROAD ? 1 : 0;
    }
    while (n_open > 0) {
        for (size_t i = 0; i < n_open; i++) {
            queue_ask(queue, open[i].line, open[i].line->centre, &open[i].probes[1]);
        }
        queue_flush(queue);
        count = n_open;
        n_open = 0;
        for (size_t i = 0; i < count; i++) {
            const RidgeLine *line = &lines[open[i].line - rivals];
            const double height = line->log_peak - TILT * line->centre;
            const bool is_peak = drop(&open[i], 0) > 0 && drop(&open[i], 2) > 0 &&
                                 open[i].probes[1].height > height - 8;
            if (is_peak && fabs(open[i].line->centre - line->centre) > open[i].step) {
                searches[n_found++] = open[i];
            } else if (approach(queue, &open[i], height)) {
                open[n_open++] = open[i];
            }
        }
    }
    return n_found;
}

/* Panels widen away from the centre, so centring on the thin peak resolves both. */
static void prefer_rival(RidgeLine *line, const RidgeLine *rival)
{
    const double log_mass = rival->log_peak + log(2.5 * rival->width);
    if (rival->width > 0 && rival->width < line->width / 2 && log_mass > line->log_mass - 6) {
        line->log_far[line->centre > rival->centre] = line->log_mass;
        line->log_mass = fmax(line->log_mass, log_mass);
        line->centre = rival->centre;
        line->width = rival->width;
        line->log_peak = rival->log_peak;
    }
}

/* Toward a collapse the density falls far faster than a normal curve would. The square root of
 * its drop is interpolated between probes, since for a normal curve that is straight. */
static void find_reaches(Queue *queue, RidgeLine *lines, size_t count)
{
    static const double widths[] = {0, 1.3, 2, 3.1, 5};
    const double gone = 3.2; /* a drop of about 10 */
    Probe probes[BATCH][COUNT_OF(widths)];
    for (size_t l = 0; l < count; l++) {
        for (size_t i = 1; i < COUNT_OF(widths); i++) {
            queue_ask(queue, &lines[l], lines[l].centre - widths[i] * lines[l].width,
                      &probes[l][i]);
        }
    }
    queue_flush(queue);
    for (size_t l = 0; l < count; l++) {
        RidgeLine *line = &lines[l];
        double before = 0;
        line->reach = 5.5 * line->width;
        for (size_t i = 1; i < COUNT_OF(widths) && isfinite(probes[l][i].height); i++) {
            const double log_density =
                probes[l][i].height + TILT * (line->centre - widths[i] * line->width);
            const double root = sqrt(fabs(line->log_peak - log_density));
            if (root > gone) {
                const double share = (gone - before) / (root - before);
                line->reach = line->width * (widths[i - 1] + share * (widths[i] - widths[i - 1]));
                break;
            }
            before = root;
        }
    }
}

/* Bisection into whichever half the mean residual changes more over. */
static void move_to_collapse(Queue *queue, RidgeLine *lines, size_t count)
{
    const double narrowest = 3e-4;
    const double range = queue->surface->log_k_hi - queue->surface->log_k_lo;
    Probe probes[BATCH][3];
    for (size_t l = 0; l < count; l++) {
        lines[l].centre = queue->surface->log_k_lo + range / 2;
        lines[l].width = range / 2;
    }
    for (int halving = 0; ldexp(range, -halving) > narrowest; halving++) {
        for (size_t i = 0; i < 3 * count; i++) {
            const RidgeLine *line = &lines[i / 3];
            queue_ask(queue, line, line->centre + ((double)(i % 3) - 1) * line->width,
                      &probes[i / 3][i % 3]);
        }
        queue_flush(queue);
        for (size_t l = 0; l < count; l++) {
            const double lower = steepness(probes[l][0], probes[l][1]);
            const double upper = steepness(probes[l][1], probes[l][2]);
            if (lower + upper > RESOLVED_LEVEL || lines[l].width > WIDEST) {
                lines[l].width /= 2;
                lines[l].centre += lower > upper ? -lines[l].width : lines[l].width;
            }
        }
    }
    for (size_t l = 0; l < count; l++) {
        lines[l].reach = 3 * lines[l].width;
        lines[l].log_far[0] = lines[l].log_far[1] = lines[l].log_mass;
        lines[l].log_peak = lines[l].log_mass - log(2.5 * lines[l].width);
    }
}

void ridge_find(const Kernel *kernel, const Surface *surface, Anchor anchor, RidgeLine *lines,
                size_t count)
{
    Queue queue; /* large, and every part is written before it is read */
    queue.kernel = kernel;
    queue.surface = surface;
    queue.count = 0;
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t batch = count - first < BATCH ? count - first : BATCH;
        Search searches[BATCH];
        Search collapses[BATCH];
        RidgeLine rivals[BATCH];
        scan(&queue, lines + first, batch, searches, rivals, collapses);
        zoom(&queue, searches, batch);
        zoom(&queue, collapses, find_rivals(&queue, lines + first, rivals, collapses, batch));
        for (size_t l = 0; l < batch; l++) {
            prefer_rival(&lines[first + l], &rivals[l]);
        }
        (anchor == ANCHOR_PEAK ? find_reaches : move_to_collapse)(&queue, lines + first, batch);
    }
}
