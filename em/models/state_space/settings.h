/* What the state-space estimator adds to a Model. docs/state-space.md has the equations. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_SETTINGS_H
#define GLAUCA_EM_MODELS_STATE_SPACE_SETTINGS_H

#include "base/vector/cpu.h"
#include "em/model.h"
#include "stock/observations.h"

typedef enum { CURVE_PELLA_TOMLINSON, CURVE_FLETCHER_SCHAEFER } CurveForm;
typedef enum { CATCH_EXACT, CATCH_LOGNORMAL, CATCH_ESTIMATED_F } CatchError;
typedef enum { Q_FLAT_LOG, Q_FLAT, Q_PLUG_IN, Q_PRIOR } Catchability;
typedef enum { EXTRA_VARIANCE, EXTRA_SCALED_SD } ExtraError;

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order of the model's parts
typedef struct {
    const char *name; /* its heading, or NULL for the settings of all */
    SdPrior extra;
    double extra_ceiling; /* infinite if there is none */
    ExtraError extra_error;
    double fixed_sd; /* NaN for 0.1 without SEs and 0 with them */
    Catchability catchability;
    Distribution q;
} IndexSettings;

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order of the model's parts
typedef struct {
    CurveForm curve;
    double r_m_correlation;
    double limit; /* below this P, production falls in proportion */
    double floor;
    bool soft_bounds;
    double lowest, ceiling;              /* those bounds */
    bool bias_correct, corrects_process; /* the second is for the process error alone */

    SdPrior process;
    double process_ceiling;  /* infinite if there is none */
    double early_process_sd; /* NaN if like the rest */
    int first_process_year;  /* after those early ones; 0 for that of the first index value */

    IndexSettings usual; /* for an index without its own */
    IndexSettings indices[MAX_INDICES];
    size_t n_indices;
    const char *share_q, *share_variance; /* groups of indices, or NULL */

    CatchError catch_error;
    double catch_sd;
    Distribution f_sd;

    int depletion_year; /* 0 if there is no such prior */
    Distribution depletion;

    CpuPath cpu;
} StateSpaceSettings;

static inline StateSpaceSettings *state_space_settings(const Model *model)
{
    return (StateSpaceSettings *)model->own;
}

#endif
