/* A Stock Synthesis report becomes a study with its tables. */
#ifndef GLAUCA_STUDY_IMPORT_IMPORT_H
#define GLAUCA_STUDY_IMPORT_IMPORT_H

#include "om/synthesis/assessment.h"

#define IMPORT_TOLERANCE 0.001

typedef struct {
    Assessment assessment;
    const char *study_path;
    Gaps gaps; /* of the study as it was written and read back */
    double msy;
} Import;

/* `report` may be a folder. The study appears in `folder` whole, and only if its gaps are within
 * the tolerance. `import` comes zeroed. */
bool import_run(const char *report, const char *folder, double tolerance, Arena *arena,
                Import *import, Error *error);

#endif
