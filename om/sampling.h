/* How the truth is observed. The population always loses the true catch. */
#ifndef GLAUCA_OM_SAMPLING_H
#define GLAUCA_OM_SAMPLING_H

#include "om/projection.h"
#include "stock/observations.h"

typedef enum { UNITS_BIOMASS, UNITS_NUMBERS, UNITS_OUTPUT } IndexUnits;

/* index = q (B/B0)^power (1 + creep)^(years since the start) x error, where B is what it selects.
 */
typedef struct {
    const char *name;
    double cv;
    double autocorrelation;
    double power; /* below 1 is hyperstable */
    double creep;
    int first_year, last_year;
    size_t interval; /* years between values */
    Series gaps;     /* each point is the first and last year of a gap */
    Series se;       /* with points, the index has values only in their years */
    double se_multiplier;
    Series catchability;
    IndexUnits units;
    const char *fleet_name;
    size_t fleet;                         /* whose selectivity it has, if that names one */
    const AgeTable *selectivity, *weight; /* or NULL */
    bool has_timing;                      /* if not, it sees the mean over the year */
    double timing;
} IndexSampling;

typedef struct {
    double cv_catch;
    Series reported_fraction;
    bool reports_discards;
    bool convert_cv; /* log-SD = sqrt(log(1 + CV^2)), rather than the CV itself */
    bool unbiased_catch, unbiased_index;
    size_t n_indices;
    IndexSampling index[MAX_INDICES];
} Sampling;

bool sampling_covers(const IndexSampling *index, int year);

/* B/B0 for each of `count` indices, in the years that it covers, and NaN in the rest. */
void sampling_abundance(const IndexSampling *indices, size_t count, OperatingModel *model,
                        const Trajectory *truth, double (*abundance)[MAX_YEARS]);

void sampling_observe(const Sampling *sampling, OperatingModel *model, const Trajectory *truth,
                      StreamKey replicate, Observations *data);

/* The true catch, and one index that is exactly exploitable B/B0 in every year. */
void sampling_exact(const OperatingModel *model, const Trajectory *truth, Observations *data);

#endif
