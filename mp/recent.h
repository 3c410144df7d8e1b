/* Means and trends over runs of years. Each fails, with an input error that names the years, if
 * the data do not cover them. An index may skip some. */
#ifndef GLAUCA_MP_RECENT_H
#define GLAUCA_MP_RECENT_H

#include "mp/procedure.h"

/* So many years, ending with the last. */
typedef struct {
    size_t count;
    int last;
} Window;

#define WINDOW_YEARS(fewest) FROM(fewest, MAX_YEARS)

double recent_last_catch(const Observations *data);

bool recent_mean_catch(const Observations *data, Window window, double *mean, Error *error);
bool recent_mean_index(const Observations *data, size_t index, Window window, double *mean,
                       Error *error);

/* The least-squares slope of the log of the index on the year, over the data's last years. */
bool recent_slope(const Observations *data, size_t index, size_t years, double *slope,
                  Error *error);

#endif
