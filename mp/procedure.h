/* A management procedure: observations in, a catch limit out. docs/procedures.md gives the rules.
 */
#ifndef GLAUCA_MP_PROCEDURE_H
#define GLAUCA_MP_PROCEDURE_H

#include "em/estimator.h"

enum { MAX_PROCEDURES = 64, RULE_SETTINGS_BYTES = 128 };

typedef struct Rule Rule;

typedef struct {
    const char *name;
    const Rule *rule;
    double multiplier;
    double max_increase, max_decrease; /* as shares of the limit before */
    double min_tac, max_tac;

    /* For a rule that uses a method, whoever has the methods fills the last two. */
    const char *index_name;  /* or NULL */
    const char *method_name; /* or NULL; a study finds the method before it has procedures */
    Model model;
    Distribution r;

    /* The rule's own settings, of a type that only its file knows. */
    _Alignas(max_align_t) unsigned char own[RULE_SETTINGS_BYTES];
} Procedure;

/* One thread's memory for fits. Large. */
typedef struct {
    Workspace *workspace;
    Observations seen; /* the data of the cycle */
    Observations data; /* as they are fitted */
    Estimate estimate; /* its message and warnings are those of the last limit, whatever the rule */
} ProcedureMemory;

/* One setting of a limit, in a closed loop or in earnest. */
typedef struct {
    const Observations *data; /* to year - data_gap at least; later years are not looked at */
    int year;                 /* that the limit is for */
    int history_ends;         /* the last year before the first limit */
    size_t data_gap;
    double previous; /* the limit in force, or NaN if none has been set */
    uint64_t seed;
    bool is_rehearsal; /* only the years that have data matter, and nothing is to be fitted */
} Cycle;

/* All that a rule knows. */
typedef struct {
    const Observations *data;
    size_t index; /* that it follows, if any */
    int history_ends;
    int reference_ends; /* the last year of data at the first limit, so that references stay put */
    double previous;
    StreamKey stream;
    ProcedureMemory *memory;
    bool is_rehearsal;
} Situation;

/* In the units of the reported catch. */
typedef struct {
    double tac;
    bool has_failed; /* and so `tac` is the limit before, or else the last catch */
    size_t index;    /* that the rule followed, if any */
} Limit;

/* A row of the table in rules.c. */
struct Rule {
    const char *name;
    const char *words; /* for reports */
    Fields keys;       /* for its own settings */
    bool uses_index, uses_method;

    /* Checks and completes its settings, once any method has been filled in. It may be NULL. */
    bool (*configure)(const Section *section, Procedure *procedure, Error *error);

    /* An input error says which data are lacking, and a limit of NaN that the fit failed. It is
     * NULL for the reference that knows the truth, which only a closed loop can apply. */
    bool (*advise)(const Procedure *procedure, const Situation *situation, double *tac,
                   Error *error);
};

/* In rules.c. It ends with NULL. */
extern const Rule *const RULES[];

/* The rule's advice times the multiplier, within the limits on change and then the floor and the
 * ceiling. After an input error, which says what the data lack, the limit is that of a failure. */
bool procedure_apply(const Procedure *procedure, const Cycle *cycle, ProcedureMemory *memory,
                     Limit *limit, Error *error);

#endif
