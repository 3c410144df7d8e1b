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

    /* For a rule that uses one of these, whoever has the data or the methods fills the rest. */
    const char *index_name; /* or NULL */
    size_t index;
    const char *method_name; /* or NULL; a study finds the method before it has procedures */
    Model model;
    Distribution r;

    /* The rule's own settings, of a type that only its file knows. */
    _Alignas(max_align_t) unsigned char own[RULE_SETTINGS_BYTES];
} Procedure;

/* One thread's memory for fits. Large. */
typedef struct {
    Workspace *workspace;
    Observations data;
    Estimate estimate; /* its message is that of the last advice, whatever the rule */
} Desk;

/* All that a procedure knows. */
typedef struct {
    const Observations *data;
    int history_ends;  /* the last year before any procedure */
    double previous;   /* the limit in force, or NaN if none has been set */
    double last_catch; /* what a change is measured from if there is none */
    StreamKey stream;
    Desk *desk;
    bool is_rehearsal; /* only the years that have data matter, and nothing is to be fitted */
} Situation;

/* A row of the table in rules.c. */
struct Rule {
    const char *name;
    Fields keys; /* for its own settings */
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
 * ceiling. It fails, or gives NaN, as the rule does. */
bool procedure_advise(const Procedure *procedure, const Situation *situation, double *tac,
                      Error *error);

/* The limit that stays if a procedure gives none. */
static inline double situation_standing_limit(const Situation *situation)
{
    return isnan(situation->previous) ? situation->last_catch : situation->previous;
}

/* Sets `index` to the one that is named, or else to that with the most values from the last ten
 * years of the history on. The message does not name the place. */
bool procedure_choose_index(Procedure *procedure, const Observations *data, int history_ends,
                            Error *error);

#endif
