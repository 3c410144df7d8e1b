/* The state of one integration. docs/quadrature.md explains the method.
 *
 * It is a nest of integrals in one variable: over K along a line, then over r, p and the first
 * depletion. Each divides its range into panels, and interpolates between the nodes of each. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_INTEGRATION_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_INTEGRATION_H

#include "em/production/kernel/kernel.h"

#include <stdint.h>

enum {
    SHARED_PRIORS = 4, /* on r, that one set of nodes serves */
    LINE_NODES = 16,   /* trajectories in a panel of a line */
    LINE_CELLS = 32,   /* points of the Gauss rule that sums its interpolated density */
    FEWEST_NODES = 4,  /* in a panel of an axis; each set holds the one before */
    MIDDLING_NODES = 7,
    AXIS_NODES = 13,
    AXIS_CELLS = 64,
    MOST_NODES = 16,
    MOST_PANELS = 24,
    LINE_BATCH = 32, /* lines that share calls of the kernel */
    FEWEST_LEVELS = 64,
    MOST_LEVELS = 512,
    MOST_BINS = 2048,
    PADDING = 16,
    WINDOWS = 11,
    R_BANDS = 16,
};

/* Years of trajectories, and the work around them, after which refinement stops: about ten seconds.
 */
#define MOST_YEARS_STEPPED 4000000000U

/* What is summarised, in the order in which the nest comes to know it. */
typedef enum {
    MEASURE_K,
    MEASURE_DEPLETION,
    MEASURE_F_FMSY, /* its tables are of Fmsy/F */
    MEASURE_MSY,
    MEASURE_R,
    MEASURE_B_MSY,
    MEASURE_B_BMSY,
    MEASURE_F_MSY,
    MEASURE_P,
    MEASURE_START,
    MEASURE_COUNT,
} Measure;

/* How many measures an axis takes from its nodes. It gives as many as the next one takes. */
static const Measure MEASURES_TAKEN[AXIS_COUNT + 1] = {MEASURE_MSY, MEASURE_B_MSY, MEASURE_START,
                                                       MEASURE_COUNT};

typedef enum { BY_ONE, BY_VALUE, BY_PEAK, BY_PER_PEAK, BY_RATE, BY_PEAK_RATE, FACTOR_COUNT } Factor;

/* A measure is one of those of the nodes, or else 1, times a function of the axis. */
typedef struct {
    Measure from;
    Factor by;
} Recipe;

#define FROM_ONE MEASURE_COUNT

static inline Recipe recipe_for(Axis axis, Measure measure)
{
    static const Recipe recipes[AXIS_COUNT][MEASURE_COUNT] = {
        [AXIS_R] = {[MEASURE_F_FMSY] = {MEASURE_F_FMSY, BY_VALUE},
                    [MEASURE_MSY] = {MEASURE_K, BY_VALUE},
                    [MEASURE_R] = {FROM_ONE, BY_VALUE}},
        [AXIS_SHAPE] = {[MEASURE_MSY] = {MEASURE_MSY, BY_PEAK_RATE},
                        [MEASURE_B_MSY] = {MEASURE_K, BY_PEAK},
                        [MEASURE_B_BMSY] = {MEASURE_DEPLETION, BY_PER_PEAK},
                        [MEASURE_F_MSY] = {MEASURE_R, BY_RATE},
                        [MEASURE_P] = {FROM_ONE, BY_VALUE}},
        [AXIS_START] = {[MEASURE_START] = {FROM_ONE, BY_VALUE}},
    };
    return recipes[axis][measure].by == BY_ONE ? (Recipe){measure, BY_ONE} : recipes[axis][measure];
}

/* Quantiles are found twice, and their difference estimates the error. */
typedef enum { PASS_FINE, PASS_ROUGH, PASS_COUNT } Pass;

typedef struct {
    double log_mass;  /* -infinity if no stock survives */
    double error;     /* relative, in any mean */
    double roughness; /* of the tables along an axis, as where a density has two modes */
    double mean[MEASURE_COUNT];
    double cv2[MEASURE_COUNT]; /* the variance over the squared mean */
} Moments;

/* The integral over every inner variable, at one value of the outer ones. */
typedef struct {
    Moments moments[SHARED_PRIORS]; /* a line has only the first, which serves every prior */

    /* The cap makes F/Fmsy no simple multiple of 1/r, so a line gives its moments for the r of each
     * cell of its panel. */
    float log_f_mean[AXIS_CELLS], f_cv2[AXIS_CELLS];

    float *tables; /* logs of quantiles; see node_table */
} Node;

typedef enum {
    PANEL_DORMANT, /* left out as negligible; only a bound on its mass is known */
    PANEL_PENDING,
    PANEL_DONE,
} PanelState;

/* A panel's contribution under one prior. */
typedef struct {
    Moments moments;  /* with the error that its nodes bring */
    double log_error; /* its own, as a mass */
    double roughness; /* its own */
} Part;

/* A Chebyshev series on [0, 1]. */
typedef struct {
    float c[MOST_NODES];
    size_t n;
} Chebyshev;

/* A log likelihood L between nodes, as the series for exp((top - L)/exponent). For one index that
 * is its sum of squares, which is smooth however sharp the likelihood is. */
typedef struct {
    Chebyshev misfit;
    double top;
    float exponent, error, caution;
    unsigned collapsed; /* a bit for each node that has no likelihood */
} Curve;

/* K = origin (1 + e^u), for u from lo to hi. */
typedef struct {
    float mass[LINE_CELLS];      /* shares */
    float log_bound[LINE_CELLS]; /* the most that each cell could hold */
    float rate[LINE_CELLS];      /* r F/Fmsy */
    Chebyshev log_depletion, log_fished;
    Curve curve;
    PanelState state;
    bool is_at_edge; /* new, and with its first node next to the collapse */
    double origin, lo, hi;
    Part part;
} LinePanel;

/* Only K varies along a line. */
typedef struct {
    double at[AXIS_COUNT];
    const float *cell_r; /* AXIS_CELLS of them */
    Node *node;          /* for the result */
    double log_priors[SHARED_PRIORS];
    double collapses, survives; /* values of K on either side of the least that survives */
    double guess;               /* at that, or 0 once it has been tried */
    double gap;                 /* how near those must be, as a share of K */
    double lowest;              /* the K at which the panels begin */
    double log_peak,
        log_edge;        /* of the likelihood: the highest met, and the highest near `lowest` */
    double log_leverage; /* how far F/Fmsy may rise above its mean, below `lowest` */
    size_t band;
    bool ends_low;      /* the stock at `lowest` ends all but collapsed */
    bool touches_floor; /* or all but collapses in some year */
    bool is_open;
    bool is_precise; /* its bracket is now narrowed in doubles */
    size_t n_panels;
    double shares[MOST_PANELS];
    LinePanel panels[MOST_PANELS];
} Line;

typedef struct {
    float x[AXIS_CELLS], width[AXIS_CELLS];
    float log_bound[SHARED_PRIORS][AXIS_CELLS];
    Curve curves[SHARED_PRIORS];
    Part parts[SHARED_PRIORS];
    unsigned jumps[SHARED_PRIORS]; /* a bit for each measure whose tables no polynomial follows */
    PanelState state;
    double lo, hi;
    size_t n_nodes, n_known;
    Node nodes[AXIS_NODES];
} AxisPanel;

typedef struct {
    float at[AXIS_CELLS], weight[AXIS_CELLS];
    float null[2][AXIS_CELLS]; /* the two highest Legendre polynomials, which swing by about 1 */
} GaussRule;

/* The probabilities of a table's quantiles, evenly spaced in normal scores from -3.92 to 3.92. */
typedef struct {
    size_t n_steps;
    float probability[MOST_LEVELS + PADDING];
} Levels;

/* A bin of a histogram: for each prior, the sum of the changes of density in it, and then the mass
 * that those add by its upper edge. In whole numbers, a change and its undoing cancel exactly. */
typedef int32_t Bin __attribute__((vector_size(2 * SHARED_PRIORS * sizeof(int32_t))));

typedef struct {
    Points points;

    /* Constants. */
    GaussRule line_rule, axis_rules[2]; /* the second crowds toward 0 */
    float node_at[MOST_NODES + 1][MOST_NODES];
    float cardinal[MOST_NODES + 1][MOST_NODES][MOST_NODES]; /* the series that is 1 at one node */

    /* The task. */
    const Surface *surface;
    const Kernel *kernel;
    size_t n_priors;
    Distribution priors[AXIS_COUNT][SHARED_PRIORS];
    DensityTerms terms[AXIS_COUNT][SHARED_PRIORS];
    double bulk[AXIS_COUNT][2]; /* of the priors on p and the first depletion */
    double heaviest[WINDOWS];   /* the most catch in 1, 2, 4, ... years running */
    double tolerance, table_tolerance;
    unsigned tabled[AXIS_COUNT +
                    1]; /* a bit for each measure whose tables an axis takes from its nodes */
    Levels levels[PASS_COUNT];
    bool is_thorough; /* every line is searched for a ridge beside its collapse */
    bool is_survey;   /* the next batch is, if the fit so far is poor */
    Node result;
    size_t years_left; /* of trajectories, before refinement has to stop */

    /* The highest log densities met, against which others can be negligible. */
    double best_node[AXIS_COUNT + 1]
                    [SHARED_PRIORS]; /* among those of the present integral on an axis */
    double allowed[AXIS_COUNT +
                   1]; /* the tolerance of that integral, which is looser if it is slight */
    double best_line[SHARED_PRIORS], log_outer_prior; /* among all lines, with the outer priors */
    double ridge_r[2],
        ridge_log_mass;        /* around a narrow peak in r, or both 0; and the best mass of one */
    double best_peak;          /* the log likelihood, in the present integral over r */
    double best_edge[R_BANDS]; /* the log likelihood next to a collapse, at any r up to each band */

    Line lines[LINE_BATCH];
    AxisPanel panels[AXIS_COUNT][MOST_PANELS];
    float *tables[AXIS_COUNT + 1]; /* for the nodes of each axis, and then for the result */
    size_t table_room;             /* the levels that those were allocated for */
    Bin bins[MEASURE_COUNT][MOST_BINS + 2];
} Integration;

struct Integrator {
    /* Over one axis and all within it, with the outer axes at these values. */
    void (*integrate)(Integration *work, Axis axis, const double at[AXIS_COUNT], Node *result);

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
                       const Distribution *r_priors, size_t n_priors, double tolerance);

/* Asks for the quantiles of the measures whose bits are set, at a resolution to suit the tolerance.
 */
bool integration_add_tables(Integration *work, unsigned measures, double tolerance, Error *error);

static inline bool is_tabled(const Integration *work, Axis axis, Measure measure)
{
    return (work->tabled[axis] >> measure & 1) != 0;
}

static inline size_t table_length(const Integration *work, Pass pass)
{
    return work->levels[pass].n_steps + PADDING;
}

/* The tables of one of the nodes of `axis` take this many floats. */
static inline size_t node_table_size(const Integration *work, Axis axis)
{
    return (table_length(work, PASS_FINE) + table_length(work, PASS_ROUGH)) * MEASURES_TAKEN[axis] *
           (axis == AXIS_R ? 1 : work->n_priors);
}

/* The result is the node of AXIS_COUNT. */
static inline float *node_table(const Integration *work, Axis axis, const Node *node, size_t prior,
                                Measure measure, Pass pass)
{
    const size_t fine = table_length(work, PASS_FINE);
    return node->tables + (pass == PASS_ROUGH ? fine : 0) +
           (prior * MEASURES_TAKEN[axis] + measure) * (fine + table_length(work, PASS_ROUGH));
}

#endif
