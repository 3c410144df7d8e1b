/* How the truth is observed. The population always loses the true catch. */
#ifndef GLAUCA_OM_SAMPLING_H
#define GLAUCA_OM_SAMPLING_H

#include "om/projection.h"
#include "stock/observations.h"

/* index = q (B/B0)^power (1 + creep)^(years since the start) x error, where B is what it selects.
 */
typedef struct {
    const char *name;
    double cv;
    double autocorrelation;
    double power; /* below 1 is hyperstable */
    double creep;
    int first_year, last_year;
    size_t interval;      /* years between values */
    Series gaps;          /* each point is the first and last year of a gap */
    Series se;            /* with points, the index has values only in their years */
    Series values;        /* real ones, if it has any, with the same effect */
    double mean_residual; /* of the logs of those, about the stock that was drawn */
    double se_multiplier;
    Series catchability;
    IndexGear gear;
    int goes_on_after; /* a year after which it no longer keeps to those points; or 0 */
} IndexSampling;

typedef struct {
    double cv_catch;
    Series reported_fraction;
    int truthful_after; /* a year after which that is 1; or 0 */
    bool reports_discards;
    bool is_exact;   /* without noise, whatever the CVs and SEs */
    bool convert_cv; /* log-SD = sqrt(log(1 + CV^2)), rather than the CV itself */
    bool unbiased_catch, unbiased_index;
    size_t n_indices;
    IndexSampling index[MAX_INDICES];
} Sampling;

bool sampling_covers(const IndexSampling *index, int year);

/* B/B0 for each of `count` indices, in the years that it covers, and NaN in the rest. */
void sampling_abundance(const IndexSampling *indices, size_t count, OperatingModel *model,
                        const Trajectory *truth, double (*abundance)[MAX_YEARS]);

/* One replicate's errors, which are the same however far the stock is then followed. */
typedef struct {
    const Sampling *sampling;
    double unfished[MAX_INDICES];
    double catch_errors[MAX_YEARS];              /* multipliers */
    double index_errors[MAX_INDICES][MAX_YEARS]; /* the same, or NaN in a year without a value */
} Observer;

/* Draws the errors of that many years, and readies the data for them. */
void observer_begin(Observer *observer, const Sampling *sampling, OperatingModel *model,
                    size_t n_years, StreamKey replicate, Observations *data);

/* What the errors of a real index go on from. */
typedef struct {
    double log_q;
    size_t last; /* the last year with a value, counted from the first */
    double residual;
} IndexTie;

/* Those of one index. `tie` may be NULL. */
void observer_draw_index(Observer *observer, size_t k, size_t n_years, StreamKey replicate,
                         const IndexTie *tie, Observations *data);

/* Of the true catch of the kind that is reported, before any noise. */
double sampling_reported_share(const Sampling *sampling, int year);

/* Fills year t of the data. The model must be at that year. */
void observer_see(const Observer *observer, const OperatingModel *model, const Trajectory *truth,
                  size_t t, Observations *data);

/* The data have a catch for each fleet if the history has. */
void sampling_name_fleets(const Assumptions *given, bool is_by_fleet, Observations *data);

/* Every year of the history. */
void observer_see_history(const Observer *observer, OperatingModel *model, const Trajectory *truth,
                          Observations *data);

/* Both steps, for the history alone. */
void sampling_observe(const Sampling *sampling, OperatingModel *model, const Trajectory *truth,
                      StreamKey replicate, Observations *data);

/* The true catch, and one index that is exactly exploitable B/B0 in every year. */
void sampling_exact(const OperatingModel *model, const Trajectory *truth, Observations *data);

#endif
