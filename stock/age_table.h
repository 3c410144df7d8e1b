/* A quantity by age, sex and year. A year's row holds until the next, and the first holds before.
 */
#ifndef GLAUCA_STOCK_AGE_TABLE_H
#define GLAUCA_STOCK_AGE_TABLE_H

#include "base/config/years.h"

#include <limits.h>

typedef enum { SEX_FEMALE, SEX_MALE, SEX_COUNT } Sex;

/* Stands for the year in a row that reference points use. */
enum { REFERENCE_ROW = INT_MAX };

/* A year; for reference points, the one whose row serves in a table that has none for them. */
typedef struct {
    int year;
    bool is_reference;
} When;

typedef struct {
    int year;
    const double *values;
} AgeRow;

struct AgeTable {
    size_t n_ages;
    Place place;             /* of its header, if it is from a file */
    AgeRow *rows[SEX_COUNT]; /* by increasing year */
    size_t n_rows[SEX_COUNT];
};

/* Without rows for that sex, it gives the other's. The table must have some row. */
const double *age_table_row(const AgeTable *table, Sex sex, When when);
bool age_table_has(const AgeTable *table, Sex sex, int year);

/* Copies the values. The table must not have the row already. */
bool age_table_add(AgeTable *table, Sex sex, int year, const double *values, Arena *arena,
                   Error *error);

/* Refuses a file with other ages than the stock's, or without a sex that is needed. The table may
 * be NULL. */
bool age_table_check(const AgeTable *table, size_t max_age, bool needs_males, Error *error);

/* In age_table_file.c. The field gives the range of the values. `years` are the study's, or NULL
 * if it has none. */
bool age_table_read(const char *path, const Field *field, const Years *years, Arena *arena,
                    AgeTable *table, Error *error);

/* Those of its first and last rows, the reference row aside. */
Years age_table_years(const AgeTable *table);

/* The file, without any row that repeats the one before it. */
void age_table_write(const AgeTable *table, Text *out);

#endif
