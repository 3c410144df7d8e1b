/* Length frequencies, from a table of year, length and count, or with a column for each year. */
#ifndef GLAUCA_EM_PRIORS_LENGTHS_RECORDS_H
#define GLAUCA_EM_PRIORS_LENGTHS_RECORDS_H

#include "base/arena.h"

enum { MAX_LENGTH_CLASSES = 2000, MIN_LENGTH_CLASSES = 8 };

typedef enum { LENGTH_IS_LOWER_BOUND, LENGTH_IS_MIDPOINT } LengthMark;

/* What a user may say of the table. What is not given is zero. */
typedef struct {
    const char *stock;
    double class_width;
    LengthMark mark;
} LengthChoices;

typedef struct {
    int year;
    double length; /* the lower bound of its class */
    double count;
    size_t line;
} LengthRecord;

/* By year and then by length, with one record for each pair. */
typedef struct {
    const char *path;
    LengthRecord *items;
    size_t count;
    double width;    /* of every class */
    size_t n_merged; /* rows that were added to another of their year and class */
} LengthRecords;

bool length_records_read(const char *path, const LengthChoices *choices, Arena *arena,
                         LengthRecords *records, Error *error);

/* The number of records from `first` on that are of its year. */
size_t length_records_in_year(const LengthRecords *records, size_t first);

/* Classes in rising order, whose shares sum to 1. */
typedef struct {
    double *lengths, *shares;
    size_t count;
} Frequencies;

/* Which records to add up. A `year` of 0 is all of them. */
typedef struct {
    int year;
    double least, below;
} LengthRange;

/* The smallest length that has a row, even of no fish. */
double length_records_least(const LengthRecords *records, LengthRange range);

/* From the first class with fish to the last. Each year counts by the square root of its total. A
 * class that no row has is left out, unless `fills_gaps`. */
bool length_records_pool(const LengthRecords *records, LengthRange range, bool fills_gaps,
                         Arena *arena, Frequencies *pooled, Error *error);

#endif
