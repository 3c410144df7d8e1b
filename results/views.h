/* The views that people query, and the SQL for errors that the overview and the report share. */
#ifndef GLAUCA_RESULTS_VIEWS_H
#define GLAUCA_RESULTS_VIEWS_H

#include "base/text.h"
#include "results/database.h"
#include "stock/quantity.h"

/* Patterns about a fit f and its truth t, in which @ stands for a quantity's name. */
#define SQL_RATIO "f.@ / t.@"
#define SQL_ERROR "(" SQL_RATIO " - 1)"
#define SQL_MEDIAN_ERROR "(f.@_median / t.@ - 1)"
#define SQL_COVERS "(f.@_lower <= t.@) * (t.@ <= f.@_upper)"
#define SQL_MARE "avg(abs" SQL_ERROR ")"

/* Measures such as SQL_MARE go between these two, each after a comma. It is one pass over the fits,
 * in the order of their key. A fit that is not ok is joined to no truth, which leaves it out of
 * every average. */
#define SQL_SUMS_SELECT "SELECT f.scenario, method_id, count(t.replicate) AS ok, count(*) AS fits"
#define SQL_SUMS_FROM                                                                              \
    "\n  FROM fits f LEFT JOIN truths t ON t.scenario = f.scenario AND t.replicate = f.replicate"  \
    " AND status = 'ok'\n  GROUP BY f.scenario, method_id"

/* Which summary of a posterior is scored. */
typedef enum { POINT_MEAN, POINT_MEDIAN } PointEstimate;

/* With the name for each @. */
void views_write_pattern(const char *pattern, const char *name, Text *sql);

/* Writes `pattern` once for each quantity. */
void views_write_each(const QuantityList *quantities, const char *pattern, Text *sql);

/* SQL for the square root of the column `variance`. sqrt() is optional in SQLite, so it is taken by
 * Newton's method, from above. The variance is carried along as v, or SQLite would work it out
 * again at each step. */
#define SQL_ROOT_OF_VARIANCE                                                                       \
    "CASE WHEN variance <= 0 THEN 0.0 ELSE (WITH RECURSIVE root(x, v) AS (\n"                      \
    "  SELECT 0.01 + 25 * variance, variance UNION ALL SELECT (x + v / x) / 2, v FROM root\n"      \
    "  WHERE (x + v / x) / 2 < x) SELECT min(x) FROM root) END"

/* Each quoted, and followed by a comma. */
void views_write_factors(const char *const *factors, size_t n_factors, Text *sql);

/* Makes or replaces `estimates`, `mare`, `weighted_mare` and `progress`. */
void views_write(const Database *database, const char *const *factors, size_t n_factors, Text *sql);

/* Makes the table of the warnings' names, and the view `warnings`. */
void views_write_warnings(const Database *database, const char *const *factors, size_t n_factors,
                          Text *sql);

#endif
