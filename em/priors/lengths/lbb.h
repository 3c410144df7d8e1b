/* Linf, selectivity and mortality from length frequencies. docs/lengths.md has the method. */
#ifndef GLAUCA_EM_PRIORS_LENGTHS_LBB_H
#define GLAUCA_EM_PRIORS_LENGTHS_LBB_H

#include "base/words.h"
#include "em/priors/lengths/per_recruit.h"
#include "em/priors/sample.h"
#include "stock/estimate.h"

typedef enum { LBB_CORRECTED, LBB_AUTHORS, LBB_AUTHORS_2018 } LbbConventions;
typedef enum { PILE_UP_NO, PILE_UP_YES, PILE_UP_ESTIMATED } PileUp;

/* What is not given is zero. A prior that is one number stands for a narrow one about it. */
typedef struct {
    LengthChoices table;
    int year;
    double least_length, full_selection_length;
    LbbConventions conventions;
    PileUp pile_up;
    Distribution linf, lc, m_k;
} LbbSettings;

/* After the parameters that every fit has. */
enum {
    LBB_Z_K = LBB_PILE_UP,
    LBB_F_M,
    LBB_LC_LINF,
    LBB_LOPT,
    LBB_LC_OPT,
    LBB_LMEAN_F_M,
    LBB_YIELD,
    LBB_B_B0,
    LBB_BMSY_B0,
    LBB_B_BMSY,
    LBB_OUTPUTS,
    LBB_ESTIMATED = LBB_PILE_UP,
};

typedef struct {
    LbbSettings settings;
    LengthRecords records;
    LbbModel model;
    Distribution priors[LBB_PARAMETERS];
    LengthGrid grid, reference_grid; /* for the stock as it is, and at MSY */
    Words warnings;
    Column outputs[LBB_OUTPUTS];
    Summary summaries[LBB_ESTIMATED];
    Convergence convergence[LBB_ESTIMATED];
    bool has_converged;
} LbbFit;

/* Reads the table, and sets up the model and its priors. `fit` comes zeroed, but for its settings.
 */
bool lbb_prepare(LbbFit *fit, const char *path, Arena *arena, Error *error);

/* Then samples it. The draws live in `arena`, like all else. */
bool lbb_sample(LbbFit *fit, size_t n_draws, size_t seed, Arena *arena, Error *error);

/* The rest is for corrected.c and authors.c, which each fill the model's data and the priors. */
bool lbb_prepare_corrected(LbbFit *fit, Arena *arena, Error *error);
bool lbb_prepare_as_authors(LbbFit *fit, Arena *arena, Error *error);
bool lbb_warn(LbbFit *fit, Arena *arena, Error *error, const char *format, ...) PRINTF_LIKE(4, 5);

/* The records that the settings leave, in every year. */
LengthRange lbb_range(const LbbSettings *settings);

/* The first class that holds more than this share of what the fullest one does. */
size_t lbb_first_above(const Frequencies *seen, double share);

/* Beverton and Holt's Z/K, from the mean length of the classes from `lc` up. */
double lbb_rough_z(const Frequencies *seen, double lc, double linf);

static inline Distribution lbb_normal(double mean, double sd)
{
    return (Distribution){.family = FAMILY_NORMAL, .a = mean, .b = sd, .hi = INFINITY};
}

static inline bool lbb_is_given(const Distribution *prior)
{
    return prior->family != FAMILY_FIXED || prior->a > 0;
}

/* The centre of a user's prior, or else `fallback`. */
static inline double lbb_centre(const Distribution *prior, double fallback)
{
    return lbb_is_given(prior) ? distribution_quantile(prior, 0.5) : fallback;
}

#endif
