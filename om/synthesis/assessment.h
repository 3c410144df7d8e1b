/* A Stock Synthesis assessment as an operating model. docs/stock-synthesis.md gives the method. */
#ifndef GLAUCA_OM_SYNTHESIS_ASSESSMENT_H
#define GLAUCA_OM_SYNTHESIS_ASSESSMENT_H

#include "base/words.h"
#include "om/sampling.h"

/* As the assessment printed it. */
typedef struct {
    double spr, yield, output; /* the first is NaN if it has none */
    bool has_faulty_curve;     /* it used the wrong equilibrium of the survival curve */
} PrintedMsy;

/* Large. What it points to lives in the arena that it was read with. */
typedef struct {
    const char *path, *version;
    size_t n_sexes;
    OperatingModel om;
    Series catches[MAX_FLEETS], rates[MAX_FLEETS]; /* dead tonnes, and F */
    Trajectory truth;
    double output[MAX_YEARS]; /* its own spawning output */
    PrintedMsy msy;
    size_t n_indices;
    IndexSampling indices[MAX_INDICES];
    Words notes;         /* whole sentences on what was assumed or left out */
    const char *warning; /* if its last years were not fitted, or else NULL */
} Assessment;

/* Relative differences from the assessment. */
typedef struct {
    double output; /* the largest */
    int year;      /* that has it */
    double yield;  /* at the printed reference point; 0 if there is none */
} Gaps;

/* `assessment` comes zeroed. */
bool assessment_read(const char *path, Arena *arena, Assessment *assessment, Error *error);

/* Adds a sentence to its notes. */
bool assessment_note(Assessment *assessment, Arena *arena, Error *error, const char *format, ...)
    PRINTF_LIKE(4, 5);

Gaps assessment_compare(const Assessment *assessment, const Stock *stock, const Trajectory *truth);

#endif
