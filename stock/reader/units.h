/* The unit that a table gives for a catch. docs/data.md lists those that are known. */
#ifndef GLAUCA_STOCK_READER_UNITS_H
#define GLAUCA_STOCK_READER_UNITS_H

#include "base/io/year_table.h"

enum { KG_IN_TONNE = 1000 };

/* Zeroed if none is named. */
typedef struct {
    double kg; /* in one of it; NaN if it is no weight */
    char name[32];
} CatchUnit;

/* As in "Catch (kg)" or "landings_1000t". */
CatchUnit unit_in_heading(const char *typed);

/* That of the heading; or else of a row of units below the header; or else `stated`, which is the
 * cell in a column of units, or "". */
CatchUnit unit_of_column(const YearTable *years, size_t column, const char *stated);

/* Notes a cell of a column of units in `*stated`, which starts as "". A change is refused. */
bool unit_take_cell(const Table *table, size_t row, size_t column, const char **stated,
                    Error *error);

/* Whether one is named, and it is not tonnes. */
static inline bool unit_is_other(CatchUnit unit)
{
    return unit.kg != 0 && unit.kg != KG_IN_TONNE;
}

static inline double unit_to_tonnes(CatchUnit unit, double amount)
{
    return unit_is_other(unit) ? amount * unit.kg / KG_IN_TONNE : amount;
}

/* Refuses a unit that is no weight. */
bool unit_check_is_weight(CatchUnit unit, const char *heading, Place place, Error *error);

#endif
