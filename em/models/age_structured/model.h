/* The age-structured model, made concrete for one set of data. docs/age-structured.md has the
 * equations. Catch is in units of the largest, and each index in units of its first value. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_MODEL_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_MODEL_H

#include "em/instance.h"
#include "stock/lane_stock.h"

/* What it adds to a Model. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order of the model's parts
typedef struct {
    LifeHistory life;
    Distribution r0; /* fish */
    bool size_is_r0; /* or else the prior is the Model's */
    Distribution mortality_scale, recruitment_sd, autocorrelation, initial_f;
    SdPrior extra;
    double fixed_sd; /* NaN for 0.1 without SEs and 0 with them */
} AgeSettings;

static inline AgeSettings *age_settings(const Model *model)
{
    return (AgeSettings *)model->own;
}

typedef enum {
    AGE_STEEPNESS,
    AGE_MORTALITY,
    AGE_RECRUITMENT_SD,
    AGE_AUTOCORRELATION,
    AGE_INITIAL_F,
    AGE_PARAMETERS
} AgeParameter;

_Static_assert(1 + AGE_PARAMETERS + MAX_INDICES <= MOST_PARAMETERS, "the particles must hold them");

/* What the prior on size is a prior on. */
typedef enum { SIZE_K, SIZE_MSY, SIZE_R0 } SizeKind;

/* The most waves of recruitment that are fitted to the indices. */
enum { MOST_WAVES = 64 };

typedef struct {
    size_t year;
    float log_value, variance; /* the second before the extra error */
} AgePoint;

typedef struct {
    AgePoint *points;
    size_t n_points; /* 0 for an index with too few to say anything */
    double unit;
    Unknown extra;
} AgeIndex;

/* What a forecast needs of one draw. Its biomasses are of one unfished recruit. */
typedef struct {
    double recruits; /* unfished, in thousands */
    double unfished_output, unfished_status, status_at_msy;
    double parameters[AGE_PARAMETERS];
} AgeDraw;

/* A point of the posterior has its parameters, then a score for each deviation, and then one for
 * each index's q. The first parameter says how hard the stock was fished, unless the size is known
 * so well that it is that. */
typedef struct {
    const Observations *data;
    const Model *model;
    LaneStock stock;
    Columns columns;
    size_t n_years, known_years; /* the second have a known catch */
    double catch_unit;
    float log_catches[MAX_YEARS];
    bool is_fished[MAX_YEARS];
    size_t n_fished;

    SizeKind size_kind;
    Unknown size;
    double size_unit; /* its variable, for one largest catch or a thousand recruits */
    bool samples_size;
    Unknown parameters[AGE_PARAMETERS];
    AgeIndex indices[MAX_INDICES];
    size_t n_parameters, n_points;

    /* The deviations start with those of the cohorts that are there in the first year. */
    size_t n_early, n_deviations;
    size_t usual_waves, most_waves;
    float *waves; /* orthonormal cosines, a row for each, from the longest */

    /* Only with paths. The numbers are those that follow the last known catch. */
    AgeDraw *draws;
    float *numbers;
} AgeModel;

bool age_model_init(AgeModel *self, const FitRequest *request, Normal *start, Arena *arena,
                    Error *error);

/* In instance.c and forecast.c. */
bool age_instantiate(const FitRequest *request, Arena *arena, Instance *instance, Error *error);
void age_project(const void *model, const double *x, void *tape, const Estimate *estimate,
                 size_t draw, Future future, const Forecast *forecast);

#endif
