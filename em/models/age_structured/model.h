/* The age-structured model, made concrete for one set of data. docs/age-structured.md has the
 * equations. Catch is in units of the largest, and each index in units of its first value. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_MODEL_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_MODEL_H

#include "em/instance.h"
#include "em/models/age_structured/fishery.h"
#include "em/models/age_structured/stocks.h"

/* Where a fit leaves each of its draws as a whole stock. */
typedef struct {
    AgeKnowledge known;
    StockDraws draws;
    Arena *arena;
} AgeStocks;

/* What it adds to a Model. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order of the model's parts
typedef struct {
    LifeHistory life;
    const Settings *settings; /* which have its fleets and its indices' gears */
    size_t scenario;
    Distribution r0; /* fish */
    bool size_is_r0; /* or else the prior is the Model's */
    Distribution mortality_scale, recruitment_sd, autocorrelation, initial_f;
    SdPrior extra;
    double fixed_sd;   /* NaN for 0.1 without SEs and 0 with them */
    AgeStocks *stocks; /* NULL unless a study is being conditioned */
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
typedef enum { SIZE_K, SIZE_MSY, SIZE_R0, SIZE_DEPLETION } SizeKind;

/* What the first coordinate is: how hard the stock was fished, unless the size is known so well
 * that it is that, or the depletion has the prior. */
typedef enum { ANCHOR_FISHING, ANCHOR_SIZE, ANCHOR_DEPLETION } Anchor;

/* The changes that are carried through a history: the one that mends its catches, and then one for
 * each wave of recruitment that is fitted to the indices. */
enum { CHANGE_GAPS, CHANGE_WAVES, MOST_CHANGES = 64 };

typedef struct {
    size_t year, reading;
    float log_value, variance; /* the second before the extra error */
} AgePoint;

typedef struct {
    AgePoint *points;
    size_t n_points; /* 0 for an index with too few to say anything */
    double unit;
    Unknown extra;
} AgeIndex;

/* A cohort's log deviation is offset + s (z - bias s/2), where z = kept z' + fresh e, for the z' of
 * the cohort before and a standard normal score e. */
typedef struct {
    float offset, bias, kept, fresh;
} AgeDeviation;

/* What a forecast needs of one draw. Its biomasses are of one unfished recruit. */
typedef struct {
    double recruits; /* unfished, in thousands */
    double unfished_output, unfished_status, status_at_msy;
    double parameters[AGE_PARAMETERS];
} AgeDraw;

/* A point of the posterior has its parameters, then a score for each deviation if they vary, and
 * then one for each index's q. */
typedef struct {
    const Observations *data;
    const Model *model;
    const AgeKnowledge *known; /* or NULL */
    AgeFishery fishery;
    AgeLayout sketch;
    size_t n_years, known_years; /* the second have a known catch */
    double catch_unit;
    float log_catches[MAX_YEARS];
    bool is_fished[MAX_YEARS];
    size_t n_fished;

    SizeKind size_kind;
    Anchor anchor;
    Unknown size;
    double size_unit; /* its variable, for one largest catch or a thousand recruits */
    Unknown parameters[AGE_PARAMETERS];
    AgeIndex indices[MAX_INDICES];
    size_t n_parameters, n_points;

    /* The deviations start with those of the cohorts that are there in the first year. */
    size_t n_early, n_deviations, n_scores;
    AgeDeviation *deviations;
    float start_factors[MOST_CLASSES];

    /* Each has a row for each deviation, and a column for each change: orthonormal cosines from the
     * longest, as scores e, and as the z that follow from those. */
    size_t usual_waves, most_waves, most_changes;
    float *waves, *shapes;

    /* Only with paths. The numbers are those that follow the last known catch. */
    AgeDraw *draws;
    float *numbers;
} AgeModel;

/* All but its readings, which age_read_out then gives it. */
bool age_model_init(AgeModel *self, const FitRequest *request, Normal *start, Arena *arena,
                    Error *error);

/* Lays the years out under the fishery's present mix of fleets. */
bool age_read_out(AgeModel *self, Readout readout, Arena *arena, Error *error);

/* In keys.c. Loads the biology, and checks the gears. */
bool age_configure_biology(const Settings *settings, size_t scenario, Model *model, Error *error);

/* In keys.c. The settings of an index that has this section, which may be NULL. */
void age_index_errors(const Model *model, const Section *section, double *fixed_sd, SdPrior *extra);

/* In deviations.c. `turnover` is the share of the exploitable biomass that dies in a year. */
bool age_init_deviations(AgeModel *self, double turnover, Arena *arena, Error *error);

/* In mix.c. Finds each year's shares of F from the fleets' catches, if they have their own. */
bool age_find_mix(AgeModel *self, const BatchTarget *target, Error *error);

/* In instance.c, forecast.c and stocks.c. */
bool age_instantiate(const FitRequest *request, Arena *arena, Instance *instance, Error *error);
void age_project(const void *model, const double *x, void *tape, const Estimate *estimate,
                 size_t draw, Future future, const Forecast *forecast);
bool age_begin_stocks(const AgeModel *model, Error *error);
void age_keep_stock(const AgeModel *model, const void *tape, size_t lane, size_t draw);

extern const Estimator AGE_STRUCTURED;

#endif
