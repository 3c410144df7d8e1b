/* What the parts of the reader share. Each step below needs those before it. */
#ifndef GLAUCA_OM_SYNTHESIS_SOURCE_H
#define GLAUCA_OM_SYNTHESIS_SOURCE_H

#include "om/synthesis/assessment.h"
#include "om/synthesis/report.h"

enum { MOST_SS_FLEETS = 250, BYCATCH_FLEET = 2, PREDATOR_FLEET = 4 };

#define YEAR_HEADINGS WORD_LIST("Yr", "year")
#define SEX_HEADINGS WORD_LIST("Sex", "Gender")

/* The factors of AGE_SELEX that are read, and then CATCH_AT_AGE. */
typedef enum {
    AT_AGE_ONLY,
    AT_AGE_SELECTIVITY,
    AT_AGE_WEIGHT,
    AT_AGE_F,
    AT_AGE_DEAD_F,
    AT_AGE_CAUGHT,
    AT_AGE_CAUGHT_WEIGHT,
    AT_AGE_KEPT,
    AT_AGE_KEPT_WEIGHT,
    AT_AGE_DEAD,
    AT_AGE_DEAD_WEIGHT,
    AT_AGE_CATCH,
    AT_AGE_COUNT,
} FleetTable;

/* A fishery or a survey. */
typedef struct {
    const char *name;
    int type, units;
    bool has_normal_error, has_discards, releases_alive;
    AgeTable tables[AT_AGE_COUNT];
} SourceFleet;

typedef struct {
    SynthesisReport report;
    Assessment *out;
    Assumptions *given;
    size_t n_years, n_ages;
    SourceFleet fleets[MOST_SS_FLEETS + 1]; /* by the assessment's numbers, from 1 */
    size_t numbers[MAX_FLEETS];             /* those of the fishing fleets */
    AgeTable population;                    /* on 1 January, from the unfished year on */
    double unfished_output;
    int function;      /* of recruitment */
    double retro_year; /* the last whose data were fitted; NaN if it is not printed */
    Cursor cursor;
    Arena *arena;
    Error *error;
} Source;

bool source_read_layout(Source *source);      /* layout.c: years, ages, sexes, fleets and catches */
bool source_read_schedules(Source *source);   /* schedules.c: what is by age */
bool source_correct_discards(Source *source); /* discards.c */
bool source_read_curve(Source *source);       /* recruits.c */
bool source_read_benchmarks(Source *source);  /* benchmarks.c: the fleets' shares, and MSY */
bool source_read_cohorts(Source *source);     /* recruits.c: the start, and the deviations */
bool source_read_indices(Source *source);     /* indices.c */

/* The rest are in assessment.c. */
#define source_note(source, ...)                                                                   \
    assessment_note((source)->out, (source)->arena, (source)->error, __VA_ARGS__)

/* The value of the first parameter whose label has this in it, or of the derived quantity with one
 * of these labels; NaN if there is none. */
double source_parameter(Source *source, const char *part);
double source_derived(Source *source, const char *const *labels);

AgeTable *source_new_table(Source *source);

/* Adds a row, unless the table has that year already or has these values in force. */
bool source_add_row(Source *source, AgeTable *table, Sex sex, int year, const double *values);

/* The year of the cursor's row, as an AgeTable has it. False for one that is not of the history,
 * and not the three years before it, which stands for the reference points. */
bool source_row_year(Source *source, int *year);
Sex source_row_sex(Source *source);

/* In benchmarks.c. */
double printed_msy_gap(const PrintedMsy *msy, const Stock *stock);

#endif
