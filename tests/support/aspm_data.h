/* Data from Porch's model itself, with a known truth. */
#ifndef GLAUCA_TESTS_ASPM_DATA_H
#define GLAUCA_TESTS_ASPM_DATA_H

#include "em/models/aspm/model.h"

/* White marlin's biology, as the start of a fit's file that ends inside [model]. */
extern const char ASPM_MARLIN[];

/* Forty years of one fleet and two indices, from R0 = 500,000, h = 0.6, a CV of 0.05 and a mean F
 * of 0.12, with errors as the request's model has them. Fills `truth` as scalars. */
bool aspm_simulate(const FitRequest *request, Observations *data, double *truth, Error *error);

#endif
