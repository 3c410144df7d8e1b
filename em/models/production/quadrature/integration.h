/* The state of one integration. docs/quadrature.md explains the method.
 *
 * It is a nest of integrals in one variable: over K along a line, and then over the axes of r, p
 * and the first depletion. A line is divided into panels, and an axis by its knots. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_INTEGRATION_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_INTEGRATION_H

#include "base/vector/four.h"
#include "em/models/production/kernel/kernel.h"

#include <stdalign.h>

enum {
    SHARED_PRIORS = 4, /* on r, that one set of lines serves */
    PANEL_NODES = 16,  /* trajectories in a panel */
    PANEL_CELLS = 32,  /* points of the Gauss rule that sums its interpolated density */
    LINE_BATCH = 32,   /* lines that share calls of the kernel */
    MOST_LINE_PANELS = 32,
    MOST_PANELS = 4096,
    STENCIL = 6,        /* knots in the polynomial of an interval */
    INTERVAL_CELLS = 4, /* points of the Gauss rule on an interval */
    MOST_KNOTS = 496,
    PADDING = 16, /* arrays have room for this many more, so that whole vectors fit */
    WINDOWS = 11,
    R_BANDS = 16,
    MOST_UNFINISHED = 256,
};

/* Years of trajectories after which refinement stops: about ten seconds. A check has twice as many.
 */
#define MOST_YEARS_STEPPED 1.5e10

/* A line judges its errors in F/Fmsy as at no lower r than this, where the cap would hide them. */
#define LEAST_TELLING_R 0.02

/* A hidden ridge must be e^7 better than the best to matter, since it lies within FIRST_GAP. A fit
 * that is further than e^9 below the index's own smoothness leaves room for one. */
#define LOG_POOR_FIT 9.0

/* A ridge within this share of K of the collapse is thin: the kernel's polynomials, which act as a
 * change of 2e-5 in K, can move its mass by a fifth or more. In 480 stocks under cycling catches,
 * they moved no mean by 0.06% unless the ridge was this thin. */
#define THIN 1e-4

/* Doubles let a line come no nearer to its collapse than this share of K. */
#define LEAST_GAP 1e-13

/* What is summarised, in the order in which the nest comes to know it. */
typedef enum {
    MEASURE_K,
    MEASURE_DEPLETION,
    MEASURE_F_FMSY,
    MEASURE_MSY,
    MEASURE_R,
    MEASURE_B_MSY,
    MEASURE_B_BMSY,
    MEASURE_F_MSY,
    MEASURE_P,
    MEASURE_START,
    MEASURE_COUNT,
} Measure;

enum { PANEL_MEASURES = MEASURE_MSY, LINE_MEASURES = MEASURE_R };

/* The last measure that the integral over each axis knows is the axis's own variable. */
static const Measure OWN_MEASURE[AXIS_COUNT] = {MEASURE_R, MEASURE_P, MEASURE_START};

/* Bmsy, B/Bmsy and Fmsy are K, depletion and r times functions of p. */
static inline Measure measure_source(Measure measure)
{
    return measure == MEASURE_B_MSY    ? MEASURE_K
           : measure == MEASURE_B_BMSY ? MEASURE_DEPLETION
           : measure == MEASURE_F_MSY  ? MEASURE_R
                                       : measure;
}

double measure_factor(Measure measure, double p);

typedef struct {
    double log_mass; /* -infinity if no stock survives */
    double error;    /* relative, in any mean */
    double mean[MEASURE_COUNT], variance[MEASURE_COUNT];
    bool is_cut_off; /* it is one line, which the lower bound on K ends short of its collapse */
} Moments;

/* A bin holds a share of the mass under each prior, and then the same by each axis's null rule. */
enum { PLANES = 1 + AXIS_COUNT, BIN_LANES = PLANES * SHARED_PRIORS };
typedef struct {
    alignas(64) float lanes[BIN_LANES];
} Bin;

/* Of the log of a measure. Bin i begins at (first + i + offset) / per_unit. */
typedef struct {
    Bin *bins;
    long first, count;
    double per_unit, offset;
} Histogram;

/* Lines are counted between these logs; the blue shark's lie between -10 and 5. */
enum { LOWEST_LOG = -20, HIGHEST_LOG = 14, MOST_BINS_PER_UNIT = 512 };
enum { TALLY_BINS = (HIGHEST_LOG - LOWEST_LOG) * MOST_BINS_PER_UNIT + 4, POOL_BINS = 1 << 20 };

/* Lines are tallied by the change in mass on entering each bin and on leaving it, each by the rule
 * for r and by its null rule. */
typedef struct {
    Bin changes[TALLY_BINS];
} Tally;

/* The integral over one axis and all within it. */
typedef struct {
    Moments moments[SHARED_PRIORS];
    Histogram histograms[MEASURE_COUNT];
} Integral;

/* The terms of a Chebyshev series on [0, 1]. */
typedef struct {
    alignas(64) float c[PANEL_NODES];
} Chebyshev;

typedef enum {
    PANEL_DORMANT, /* left out as negligible; only a bound on its mass is known */
    PANEL_PENDING,
    PANEL_DONE,
} PanelState;

/* K = origin (1 + e^u), for u from lo to hi. The log likelihood is top - exponent log(misfit). For
 * one index the misfit is its sum of squares, which is smooth however sharp the likelihood is. */
typedef struct Panel {
    Chebyshev misfit, log_depletion, log_fished;
    float log_bound[PANEL_CELLS]; /* the most that each cell could weigh in any mean */
    float mass[PANEL_CELLS];      /* shares */
    float rate[PANEL_CELLS];      /* r F/Fmsy, without the cap */
    struct Panel *next;           /* on its line, in rising order of K */
    double origin, lo, hi;
    double log_mass, log_error;
    double share; /* of its line's mass */
    float mean[PANEL_MEASURES], variance[PANEL_MEASURES];
    float top, exponent, least_misfit;
    unsigned collapsed; /* a bit for each node that has no likelihood */
    PanelState state;
} Panel;

typedef struct {
    double lo, hi;
} Stretch;

/* Only K varies along a line. */
typedef struct {
    double at[AXIS_COUNT];
    double log_priors[SHARED_PRIORS]; /* of its r, p and first depletion together */
    double collapses, survives;       /* values of K on either side of the least that survives */
    double guess, spread;             /* that is expected within guess (1 +- spread) */
    double gap;                       /* how near the bracket must be, as a share of K */
    double lowest;                    /* the K at which the panels begin */
    Stretch expected;                 /* the u at which its neighbours have their mass; or empty */
    double in_gap;                    /* the relative error from what may lie below `lowest` */
    float log_peak;                   /* the highest log likelihood met */
    float log_far;                    /* that at the largest K */
    struct {
        float log_likelihood, depletion, fished, least_depletion, rate;
    } edge; /* at `lowest` */
    struct {
        float log_k, width;
    } ridge;           /* for quantiles; the width is 0 until it is found */
    bool stands_alone; /* and so is not slight, however poor it is beside others */
    bool is_open;
    bool is_extended;      /* its lowest panel is new */
    bool may_have_islands; /* of K that survive, below its bracket */
    bool is_precise;       /* its bracket is now narrowed in doubles */
    size_t band;           /* of its r */
    float edge_peak;       /* that it was last judged by */
    size_t n_panels;
    Panel *panels;
    Moments moments;
} Line;

/* A line that came as near to its collapse as doubles allow, with its stocks still changing. */
typedef struct {
    double at[AXIS_COUNT], least_k;
    double log_priors[SHARED_PRIORS]; /* of K too */
} Unfinished;

/* A value on an axis, with the integral over all that is within: a line, on the axis of r. */
typedef struct {
    double x, z; /* z is the coordinate in which knots are interpolated */
    Line *line;
    Integral *integral;
} Knot;

/* A number for each interval between knots. */
typedef float Row[MOST_KNOTS + 2 * PADDING];

/* What the knots say of the intervals between them, under one prior on r or under all. */
typedef struct {
    Row basis[STENCIL][INTERVAL_CELLS]; /* the weight of each knot at each cell */
    Row last_term[STENCIL];             /* the weights that give the polynomial's last term */
    Row log_mass[INTERVAL_CELLS];       /* less `top` */
    Row log_most, log_cap, doubt, hiding;
    Row value[MEASURE_COUNT], value_doubt[MEASURE_COUNT];
    Row harvest[2][INTERVAL_CELLS]; /* on the axis of r, the means of F/Fmsy and of its square */
    double top;
} Interpolant;

/* The intervals under one prior. Masses and errors are shares of the whole. */
typedef struct {
    Row cell_mass[INTERVAL_CELLS], mass, error;
    Row weight, null_weight; /* of each knot */
    double log_mass, total_error;
} Weighing;

/* The coarse rule has only the even knots and the last. These are those that serve one interval,
 * with their weights at its cells. */
typedef struct {
    size_t count, knots[STENCIL];
    Four basis[STENCIL];
} Coarse;

/* The rule on the axis that was weighed last. */
typedef struct {
    Row x, span, cell_x[INTERVAL_CELLS], cell_width[INTERVAL_CELLS];
    Interpolant interpolants[SHARED_PRIORS];
    Weighing weighings[SHARED_PRIORS];
    Coarse coarse[MOST_KNOTS];
    Axis axis;
    const Knot *knots;
    size_t n_knots;
} Rule;

typedef struct {
    Distribution distribution;
    DensityTerms terms;
    double median, bulk[2];
} Prior;

/* How hard one attempt works. */
typedef struct {
    double tolerance;
    double narrowness;   /* how much further below the best, as a log, an integral must be to be
                            slight */
    unsigned histograms; /* a bit for each measure whose quantiles are wanted */
    double steps[AXIS_COUNT]; /* in normal scores, the most that an interval may then span */
    double bins_per_unit[MEASURE_COUNT]; /* of a log, for each measure that is its own source */
    double
        chosen[MEASURE_COUNT]; /* the probability of its only quantile, or 0 for the usual three */
    double null_share;         /* the error of a histogram, over what its null rules show */
    bool is_exact;             /* trajectories are in double precision, without polynomials */
    double crowding;           /* the first knots are this many times as close as usual */
    bool is_thorough;          /* every line is searched for a ridge beside its collapse */
    bool seeks_needles;        /* every sharp peak among the knots is followed up, however low */
} Effort;

/* There is one for each thread, and its order is by use. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding)
typedef struct {
    /* Constants. */
    alignas(64) float node_at[PANEL_NODES];
    float cardinal[PANEL_NODES][PANEL_NODES]; /* the series that is 1 at one node */
    float cell_at[PANEL_CELLS], cell_weight[PANEL_CELLS];
    float cell_terms[PANEL_NODES][PANEL_CELLS]; /* each Chebyshev polynomial at each cell */
    float cell_null[2][PANEL_CELLS]; /* the two highest Legendre polynomials, swinging by about 1 */
    Points points;

    /* The task. */
    const Surface *surface;
    const Kernel *kernel;
    size_t n_priors;
    Prior priors[AXIS_COUNT][SHARED_PRIORS];
    unsigned free_axes;       /* a bit for each */
    double heaviest[WINDOWS]; /* the most catch in 1, 2, 4, ... years running */
    Effort effort;
    double years_left; /* of trajectories, before refinement has to stop */

    /* The highest logs met, against which others can be slight. */
    double best_peak;         /* of the likelihood */
    double favoured_peak;     /* of the likelihood, on the line that last set a record of density */
    float best_edge[R_BANDS]; /* of the likelihood next to a collapse, at any r up to each band */
    double best[AXIS_COUNT][SHARED_PRIORS]; /* of the posterior density at a knot of each axis */
    double best_thin[SHARED_PRIORS]; /* of the part of a line's that is within THIN of collapse */
    long merged[MEASURE_COUNT]; /* bins of its source in each of a measure's, or 0 until that is
                                   chosen */
    bool has_kink;              /* where a bound on K takes over from the collapse */
    bool is_survey;             /* these are the first lines at their first depletion */
    size_t n_unfinished;        /* in all; an even sample of them is kept */

    /* From here on it is left untouched, and so takes no memory, until it is needed. */
    size_t n_panels, n_bins;
    Integral result;
    Unfinished unfinished[MOST_UNFINISHED];
    Rule rule;
    Knot knots[AXIS_COUNT][MOST_KNOTS];
    Line lines[MOST_KNOTS];
    Integral integrals[AXIS_COUNT - 1][MOST_KNOTS];
    Panel panels[MOST_PANELS];
    Tally tallies[LINE_MEASURES]; /* all zero between uses */
    Bin bins[POOL_BINS];          /* a stack of histograms */
} Integration;

struct Integrator {
    /* Over one axis and all within it, with the outer axes at these values. It leaves that axis's
     * rule in work->rule. */
    void (*integrate)(Integration *work, Axis axis, const double at[AXIS_COUNT], Integral *result);

    /* On each of up to LINE_BATCH lines, the K below which lies a given share of its mass, or NaN.
     */
    void (*locate)(Integration *work, const double (*at)[AXIS_COUNT], const double *shares,
                   size_t count, double *k);
};

/* NULL if memory ran out. */
Integration *integration_new(Error *error);
void integration_free(Integration *work);

/* A fixed r must be the only prior. */
void integration_begin(Integration *work, const Surface *surface, const Model *model,
                       const Distribution *r_priors, size_t n_priors, const Effort *effort);

/* Makes the lines and integrals met so far no measure of those to come. */
void integration_forget(Integration *work);

static inline bool is_free(const Integration *work, Axis axis)
{
    return (work->free_axes >> axis & 1) != 0;
}

/* Knots are interpolated in log(x + offset). */
static const double AXIS_OFFSETS[AXIS_COUNT] = {0.1, 1, 0.1};

enum { KNOTS_BEFORE = STENCIL / 2 - 1 }; /* an interval's own first knot, in its stencil */

static inline const Moments *knot_moments(const Knot *knot, size_t prior)
{
    return knot->line != NULL ? &knot->line->moments : &knot->integral->moments[prior];
}

/* The stencil of interval i is at places i to i + 5. Places beyond either end of the axis stand for
 * the next knots further in. Returns n_knots if there is none. */
static inline size_t knot_at_place(size_t place, size_t n_knots)
{
    const size_t knot = place < KNOTS_BEFORE                 ? place + STENCIL - KNOTS_BEFORE
                        : place < n_knots + KNOTS_BEFORE     ? place - KNOTS_BEFORE
                        : place < n_knots + 2 * KNOTS_BEFORE ? place - KNOTS_BEFORE - STENCIL
                                                             : n_knots;
    return knot < n_knots ? knot : n_knots;
}

/* In unfinished.c. Keeps a line in the sample, or passes over it. */
void unfinished_note(Integration *work, const Line *line, double log_k_prior);

/* In unfinished.c. Under each prior, the most that a ridge beyond those lines could weigh, as a
 * share of this log density. The shares stop at 1. */
void unfinished_search(const Integration *work, const double *log_best, double *shares);

/* In knots.c. The first values of an axis, in rising order. Returns their number. */
size_t knots_first(const Integration *work, Axis axis, double *x);

/* In knots.c. The mass under one prior from the start of an interval to a share t of its span. */
typedef struct {
    float c[INTERVAL_CELLS]; /* of t, t^2, ... */
} Cumulative;
Cumulative rule_cumulative(const Rule *rule, size_t prior, size_t interval);
double rule_quantile(const Rule *rule, size_t prior, double probability);

static const float INTERVAL_AT[INTERVAL_CELLS] = {0.0694318442F, 0.330009478F, 0.669990522F,
                                                  0.930568156F};
static const float INTERVAL_WEIGHT[INTERVAL_CELLS] = {0.173927423F, 0.326072577F, 0.326072577F,
                                                      0.173927423F};

#endif
