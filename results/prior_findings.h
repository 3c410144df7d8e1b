/* What a derived prior has to show, on the console and in its report. */
#ifndef GLAUCA_RESULTS_PRIOR_FINDINGS_H
#define GLAUCA_RESULTS_PRIOR_FINDINGS_H

#include "base/distribution.h"
#include "base/io/sheet.h"
#include "base/words.h"

enum { MAX_FINDING_TABLES = 8, MAX_FINDING_PANELS = 48 };

typedef struct {
    const char *name, *title, *caption;
    Sheet sheet;
} FindingTable;

/* Draws without NaNs, and the distribution fitted to them, which is FAMILY_FIXED if none was. */
typedef struct {
    const char *name;
    const double *values;
    size_t count;
    Distribution fitted;
} Density;

/* A line, within a band if `lo` is not NULL. */
typedef struct {
    size_t count;
    double *x, *y, *lo, *hi;
} Curve;

typedef struct {
    const char *title, *x_label, *y_label;
    bool is_by_year;
    Curve curve;
    Curve other; /* set against the first; may be empty */
} CurvePanel;

typedef struct {
    const char *title, *lead;
    Words warnings;
    bool is_posterior;                       /* and so each density is set beside its prior */
    FindingTable tables[MAX_FINDING_TABLES]; /* the summary comes first */
    size_t n_tables;
    Text paste; /* lines for a study or fit file */
    Density outputs[MAX_FINDING_PANELS], traits[MAX_FINDING_PANELS];
    size_t n_outputs, n_traits;
    CurvePanel panels[MAX_FINDING_PANELS];
    size_t n_panels;
    const char *curves_title, *curves_caption, *curve_label, *other_label;
    bool other_is_points;
} PriorFindings;

#endif
