/* One data file as yearly series, whether it has a column for each or a row for each year and
 * fleet. The other files of this folder give each series its role. */
#ifndef GLAUCA_STOCK_READER_SOURCE_H
#define GLAUCA_STOCK_READER_SOURCE_H

#include "stock/observations.h"
#include "stock/reader/heading.h"
#include "stock/reader/request.h"
#include "stock/reader/units.h"

#include <math.h>

/* Series in a file; and those whose roles may be found by comparing each with the others. */
enum { MAX_COLUMN_SERIES = 2000, MAX_COMPARED_SERIES = 250 };

typedef enum { ROLE_NONE, ROLE_CATCH, ROLE_INDEX, ROLE_EFFORT, ROLE_SE, ROLE_IGNORED } Role;

typedef struct {
    const char *heading;
    const char *label; /* in a long table, the fleet whose rows these are; else NULL */
    const char *name;  /* as users call it */
    Meaning meaning;
    int first_year;
    size_t n_years;
    double *values;     /* NaN where there is none */
    size_t *lines;      /* 0 for a year without a row */
    const Error *fault; /* a cell that is not a number, which matters only if the column is used */
    Role role;
    const char *note; /* why it has that role */
    CatchUnit unit;   /* if it is a catch */
} Column;

typedef struct {
    const char *path;
    Place header;
    Words headings;
    Column *columns;
    size_t n_columns;
    const char *stock;           /* the one whose rows these are, or NULL */
    const char *doubtful_labels; /* the heading of a column that may or may not name fleets */
} Source;

typedef struct {
    const DataChoices *choices;
    int first_year, last_year; /* those asked for */
    bool has_one_table;
    Observations *data;
    DataAccount *account;
    Arena arena;
    Error *error;
} Reader;

typedef struct {
    Column **items;
    size_t count;
} Columns;

static inline bool column_covers(const Column *column, int year)
{
    return year >= column->first_year && year < column->first_year + (int)column->n_years;
}

static inline double column_at(const Column *column, int year)
{
    return column_covers(column, year) ? column->values[year - column->first_year] : NAN;
}

static inline size_t column_line(const Column *column, int year)
{
    return column_covers(column, year) ? column->lines[year - column->first_year] : 0;
}

/* The option that names the columns of catch, or of indices. */
static inline const char *kind_option(Kind kind)
{
    return kind == KIND_CATCH ? "--catch-columns" : "--indices";
}

/* In columns.c. */
size_t column_count_values(const Column *column);

/* Gives a column its role, with the reason. False if memory ran out. */
bool column_settle(Reader *reader, Column *column, Role role, const char *format, ...)
    PRINTF_LIKE(4, 5);

bool columns_add(Reader *reader, Columns *columns, Column *column);

/* Drops those that have been given a role. */
void columns_keep_open(Columns *columns);

/* The columns that a user's list names. A fleet's name picks its column of the kind `wanted`. */
bool columns_find(Reader *reader, const Source *source, const char *list, Kind wanted,
                  Columns *found);

/* The names of all but `left_out`, as one argument for a shell; "" if memory ran out. */
const char *columns_argument(Reader *reader, Columns columns, const Column *left_out);
const char *column_argument(Reader *reader, Column *column);

/* Its fleet's name, if that tells it from the others, and otherwise its own. */
void columns_write_name(Columns columns, size_t which, char name[MAX_SERIES_NAME]);

/* Their faults, and names that are too long or repeated. */
bool columns_check(Reader *reader, const Source *source, Columns columns);

/* In candidates.c. Settles the columns that cannot be of `kind`, which is KIND_CATCH or KIND_INDEX,
 * and lists the rest. In a file that is only of that kind, any unknown name is a fleet's. */
bool candidates_find(Reader *reader, Source *source, Kind kind, bool is_own_file, Columns *found);

/* In redundancy.c. Each ignores those that the others' values account for, or refuses. */
bool redundancy_settle_catches(Reader *reader, const Source *source, Columns *catches);
bool redundancy_settle_indices(Reader *reader, const Source *source, Columns *indices);

/* The refusal for a column whose role is not certain, with the options that settle it. */
bool refuse_doubt(Reader *reader, const Source *source, Kind kind, Columns candidates,
                  Column *doubtful, const char *format, ...) PRINTF_LIKE(6, 7);

/* In effort.c. Adds an index for each column of effort. */
bool effort_make_indices(Reader *reader, const Source *source, Columns catches, Columns *indices);

/* In catches.c, indices.c and standard_errors.c. Each fills its part of reader->data. */
bool catches_read(Reader *reader, Source *source, bool is_own_file, Columns *catches);
bool indices_read(Reader *reader, Source *source, bool is_own_file, Columns catches,
                  Columns *indices);
bool standard_errors_read(Reader *reader, Source *source, const Source *of_indices,
                          Columns indices);

#endif
