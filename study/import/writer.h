/* The files of an imported study. */
#ifndef GLAUCA_STUDY_IMPORT_WRITER_H
#define GLAUCA_STUDY_IMPORT_WRITER_H

#include "om/synthesis/assessment.h"

#define STUDY_FILE "study.ini"
#define TABLES_FOLDER "tables"

/* Writes STUDY_FILE, and TABLES_FOLDER with its tables, in an empty folder. It may add notes. */
bool writer_run(Assessment *assessment, const char *folder, Arena *arena, Error *error);

/* In methods.c: the sections of the paper's eight methods, suited to this stock. */
bool writer_add_methods(Assessment *assessment, Text *out, Arena *arena, Error *error);

#endif
