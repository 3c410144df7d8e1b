/* The description of a key. One table of these for each section drives parsing, checks, the
 * reference page, and what is stored. */
#ifndef GLAUCA_BASE_CONFIG_FIELD_H
#define GLAUCA_BASE_CONFIG_FIELD_H

#include "base/distribution.h"
#include "base/series.h"

#include <math.h>

enum { MAX_LEVELS = 10000 };

/* Each with the C type of the member that it fills. */
typedef enum {
    FIELD_NUMBER,       /* double */
    FIELD_COUNT,        /* size_t */
    FIELD_YEAR,         /* int */
    FIELD_CHOICE,       /* an enum, in the order of `choices` */
    FIELD_FLAG,         /* bool */
    FIELD_OPT_OUT,      /* bool: true for "no", so that a zeroed member means "yes" */
    FIELD_DISTRIBUTION, /* Distribution, truncated to the range */
    FIELD_TRAIT,        /* Distribution, left whole: a draw outside the range is rejected */
    FIELD_FORMULA,      /* const char *: a distribution whose arguments may be words */
    FIELD_SERIES,       /* Series, with each value in the range */
    FIELD_BY_AGE,       /* the same, with its points at ages */
    FIELD_BY_YEAR,      /* or at years */
    FIELD_AT_AGE,       /* const AgeTable *, from a series by age or from a file */
    FIELD_YEARLY,       /* Series, by year or from a file; see stock/tables.h for both */
    FIELD_SPANS,        /* Series: each point is the first and last year of a span */
    FIELD_TEXT,         /* const char * */
    FIELD_AMOUNTS,      /* const char *: amounts among words, with only its commas checked */
} FieldType;

typedef struct {
    double lo, hi;
    bool above_lo, below_hi; /* whether the bound itself is ruled out */
} Range;

#define FROM(lo, hi)                                                                               \
    {                                                                                              \
        lo, hi, false, false                                                                       \
    }
#define ABOVE(lo, hi)                                                                              \
    {                                                                                              \
        lo, hi, true, false                                                                        \
    }
#define BETWEEN(lo, hi)                                                                            \
    {                                                                                              \
        lo, hi, true, true                                                                         \
    }
#define NO_RANGE FROM(-INFINITY, INFINITY)

#define REQUIRED NULL
#define OPTIONAL "" /* the member stays zero */

/* That another key has one of some words for its value, or in it; or else any value but 0. */
typedef struct {
    const char *key;
    const char *const *words; /* ending with NULL; or NULL */
    bool is_in_formula;
} Need;

// clang-format off
#define ANY_OF(...) ((const Need[]){__VA_ARGS__, {NULL, NULL, false}})
#define IS(key, ...) {key, (const char *const[]){__VA_ARGS__, NULL}, false}
#define MENTIONS(key, word) {key, (const char *const[]){word, NULL}, true}
#define GIVEN(key) {key, NULL, false}
#define WHEN(...) ANY_OF(IS(__VA_ARGS__))
#define WITH(key) ANY_OF(GIVEN(key))
// clang-format on

/* Such as "engine = mcmc or ml; or inference = posterior". */
typedef struct {
    char text[160];
} NeedText;

NeedText needs_text(const Need *needs);

typedef struct {
    const char *key;
    FieldType type;
    size_t offset;
    const char *fallback; /* the default, or REQUIRED or OPTIONAL */
    Range range;
    const char *help;
    const char *const *choices;
    const char *instead_of; /* the key that says the same in another way, or NULL */
    const Need *needs;      /* without one of these, the key has no effect; or NULL */
} Field;

typedef struct {
    const Field *items;
    size_t count;
} Fields;

#define FIELDS(table)                                                                              \
    {                                                                                              \
        table, COUNT_OF(table)                                                                     \
    }

/* Rows of a table of fields, for members of the type that the macro TARGET names. */
// clang-format off
#define KEY(key, type, member, fallback, range, help) \
    {key, FIELD_##type, offsetof(TARGET, member), fallback, range, help, NULL, NULL, NULL}
#define CHOICE(...) CHOICE_IF(NULL, __VA_ARGS__)
#define KEY_IF(needs, key, type, member, fallback, range, help) \
    {key, FIELD_##type, offsetof(TARGET, member), fallback, range, help, NULL, NULL, needs}
#define CHOICE_IF(needs, key, member, fallback, choices, help) \
    {key, FIELD_CHOICE, offsetof(TARGET, member), fallback, NO_RANGE, help, choices, NULL, needs}
#define INSTEAD(of, key, type, member, range, help) \
    {key, FIELD_##type, offsetof(TARGET, member), OPTIONAL, range, help, NULL, of, NULL}
// clang-format on

typedef struct AgeTable AgeTable;

typedef struct {
    const char *text; /* canonical: equal values have equal text */
    double number;    /* NaN unless the value is a plain number */
    int choice;
    Series series;
    Distribution distribution;
    const char *file; /* as it was written, if the value is in one */
    const AgeTable *table;
} Value;

/* More than one value makes the key a factor. */
typedef struct {
    Value *items;
    size_t count;
    const char *doubt; /* a warning that these may not be the values that were meant, or NULL */
} Values;

/* Messages name the key but not its place. `typed_in_file` allows for decimal commas, which a
 * shell command's unspaced list would look like. */
bool field_parse(const Field *field, const char *text, bool typed_in_file, Arena *arena,
                 Values *values, Error *error);
bool field_check_range(const Field *field, double x, Error *error);

/* For what is typed outside a table of keys: AS_FIELD("--target", NUMBER, FROM(0, 1)). */
#define AS_FIELD(name, type, ...) (&(const Field){name, FIELD_##type, .range = __VA_ARGS__})

/* One number, and no list. */
bool field_parse_number(const Field *field, const char *text, double *x, Error *error);

/* "1990:2015" or "1990 to 2015"; of years, also "1990-2015". An end that is left out keeps the
 * value that it has, unless that is NaN. */
bool field_parse_span(const Field *field, const char *text, double *from, double *to, Error *error);

bool fields_have(Fields fields, const char *key);

/* Adds a group of fields to a table in the arena, unless it has them already. */
bool fields_add(Fields *all, Fields more, Arena *arena, Error *error);

/* Of keys that say the same thing, a section may have one. */
bool fields_are_rivals(const Field *a, const Field *b);
void field_store(const Field *field, const Value *value, void *target);
bool field_value_from_series(Series series, Arena *arena, Value *value, Error *error);

/* Such as "above 0.2 and at most 1", or the choices. */
void field_describe_range(const Field *field, Text *out);

#endif
