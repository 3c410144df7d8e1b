/* The real catches and indices of a conditioned stock, and how a drawn stock meets them. */
#ifndef GLAUCA_OM_REAL_DATA_H
#define GLAUCA_OM_REAL_DATA_H

#include "om/sampling.h"

/* Sets the data's years, and their catches in all and by any fleets. */
void real_data_catches(const History *history, const Assumptions *given, Observations *data);

/* Fills column k of data that have their years. */
void real_data_index(const IndexSampling *index, Observations *data, size_t k);

/* The log of all that multiplies an index in year t, but for the stock, q and the error. */
double real_data_log_drift(const IndexSampling *index, int first_year, size_t t);

/* Fills the log of what the stock would give, in each year that has a real value; the rest are NaN.
 * Its q leaves the index's mean_residual. */
IndexTie real_data_fit(const IndexSampling *index, OperatingModel *model, const Trajectory *truth,
                       double *log_expected);

/* After observer_see_history: the data become the real ones, as they were reported, and each real
 * index's errors go on from its last residual. `n_years` and `replicate` are the observer's. */
void real_data_replace_past(Observer *observer, const History *history, OperatingModel *model,
                            const Trajectory *truth, size_t n_years, StreamKey replicate,
                            Observations *data);

#endif
