/* From a stock's biology and its data to a study that tests priors on it. docs/advice.md has the
 * rules. */
#ifndef GLAUCA_STUDY_ADVICE_ADVICE_H
#define GLAUCA_STUDY_ADVICE_ADVICE_H

#include "base/config/ini_file.h"
#include "base/text.h"
#include "stock/observations.h"

#define ADVICE_STUDY "study.ini"
#define ADVICE_DATABASE "study.db"
#define ADVICE_REPORT "report.html"

typedef struct {
    const char *path; /* of the stock's file */
    IniFile ini;
    const Observations *data;
    const char *data_path;
    const char *folder;
    const char *const *inputs; /* every file that the user named; any may be NULL */
    size_t n_inputs;
    bool overwrite;
    void (*warn)(Place place, const char *doubt); /* of the user's keys */
} AdviceRequest;

/* Writes ADVICE_STUDY and its tables in the folder, once the study is known to run. Adds a line to
 * `warnings` for each thing that the user should know. */
bool advice_write_study(const AdviceRequest *request, Arena *arena, Text *warnings, Error *error);

#endif
