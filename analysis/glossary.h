/* What a report needs to know of a rule or an engine, given the name that a database has. Their own
 * rows say it. */
#ifndef GLAUCA_ANALYSIS_GLOSSARY_H
#define GLAUCA_ANALYSIS_GLOSSARY_H

#include <stdbool.h>

typedef struct {
    const char *words; /* "a constant catch" */
    bool is_reference; /* it knows the truth */
} RuleEntry;

typedef struct {
    const char *adjective; /* "state-space ", or "" */
    bool has_curve, is_program;
} EngineEntry;

typedef struct {
    RuleEntry (*rule)(const char *name);
    EngineEntry (*engine)(const char *name);
} Glossary;

#endif
