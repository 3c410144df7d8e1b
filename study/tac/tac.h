/* A study's procedures, applied to real data. */
#ifndef GLAUCA_STUDY_TAC_TAC_H
#define GLAUCA_STUDY_TAC_TAC_H

#include "mp/procedure.h"

typedef struct {
    const char *path;
    const char *const *assignments;
    size_t n_assignments;
    const Observations *data;
    int year, history_ends; /* 0 leaves either to the data */
    double previous;        /* NaN leaves it to the file's initial_tac, if that has one */
    Permission permission;
} TacRequest;

typedef struct {
    const char *procedure, *rule;
    const char *basis; /* the index or the method that it used, or "" */
    Limit limit;
    bool needs_truth;   /* and so there is none */
    const char *doubts; /* a line for each of its fit's, and for any message of a user's program */
} Advice;

typedef struct {
    int year; /* that the limits are for */
    int history_ends, data_end;
    Advice of[MAX_PROCEDURES];
    size_t count;
} TacResult;

/* The text of the result lives in `arena`. `warn` is given any doubts about the file's values. */
bool tac_apply(const TacRequest *request, void (*warn)(Place place, const char *doubt),
               Arena *arena, TacResult *result, Error *error);

#endif
