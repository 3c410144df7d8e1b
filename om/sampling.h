/* How the truth is observed. The population always loses the true catch. */
#ifndef GLAUCA_OM_SAMPLING_H
#define GLAUCA_OM_SAMPLING_H

#include "om/projection.h"
#include "stock/observations.h"

/* index = (B/B0)^power (1 + creep)^(years since the start) x error, B exploitable biomass. */
typedef struct {
    const char *name;
    double cv;
    double autocorrelation;
    double power; /* below 1 is hyperstable */
    double creep;
    int first_year, last_year;
    size_t interval; /* years between values */
    Series gaps;     /* each point is the first and last year of a gap */
} IndexSampling;

typedef struct {
    double cv_catch;
    double reported_fraction;
    bool convert_cv; /* log-SD = sqrt(log(1 + CV^2)), rather than the CV itself */
    bool unbiased_catch, unbiased_index;
    size_t n_indices;
    IndexSampling index[MAX_INDICES];
} Sampling;

bool sampling_covers(const IndexSampling *index, int year);

void sampling_observe(const Sampling *sampling, const Stock *stock, const Trajectory *truth,
                      StreamKey replicate, Observations *data);

/* The true catch, and one index that is exactly B/B0 in every year. */
void sampling_exact(const Stock *stock, const Trajectory *truth, Observations *data);

#endif
