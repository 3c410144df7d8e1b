/* What a column's heading says that it holds. docs/data.md lists the rules. */
#ifndef GLAUCA_STOCK_READER_HEADING_H
#define GLAUCA_STOCK_READER_HEADING_H

#include <stdbool.h>

enum { HEADING_ROOM = 128 };

typedef enum {
    KIND_NAME,  /* no known word: in a file of catches or of indices, a fleet's name */
    KIND_VALUE, /* such as "obs": whatever the file is of */
    KIND_CATCH,
    KIND_LANDINGS,
    KIND_DISCARDS,
    KIND_INDEX,
    KIND_SE,
    KIND_EFFORT,
    KIND_COUNT,
    KIND_QUOTA,
    KIND_PRICE,
    KIND_OTHER, /* a covariate, a share, a fitted value */
    KIND_ROW_NAME,
    KIND_REMARK,
} Kind;

/* Whether it is an end of an interval: "lower" probably is, and "min" or "ll" may be. */
typedef enum { LIMIT_NO, LIMIT_POSSIBLE, LIMIT_PROBABLE } Limit;

/* In rising order of preference, where an index has several. */
typedef enum { SPREAD_SE, SPREAD_CV, SPREAD_LOG_SE } SpreadForm;

typedef struct {
    Kind kind;
    Limit limit;
    SpreadForm spread;
    bool is_total, is_average, is_gear;
    bool is_variant;    /* such as "nominal" or "revised": one of several versions of a series */
    bool could_be_name; /* its kind rests on a word that a fleet's name could have too */
    bool could_be_code; /* or on one so short that it could be a country's code, as NO is */
    const char *unit;   /* "" if it names none */
    char name[HEADING_ROOM];    /* its words, without those for a spread or a limit */
    char subject[HEADING_ROOM]; /* and without those for its kind: "cpue_LL_se" is about "ll" */
    char limited[HEADING_ROOM]; /* the subject of what it would be a limit of */
} Meaning;

Meaning heading_meaning(const char *heading);

/* What a column of labels tells rows apart by. */
typedef enum { GROUP_NONE, GROUP_STOCK, GROUP_FLEET, GROUP_SEASON, GROUP_UNIT } Grouping;

/* `may_be_codes` is set if such a column often holds numbers in place of names. */
Grouping heading_grouping(const char *heading, bool *may_be_codes);

/* Its words in lower case, with a space between them. */
void heading_words(const char *heading, char words[HEADING_ROOM]);

/* Whether two headings differ only in letter case, spacing or punctuation. */
bool headings_match(const char *a, const char *b);

#endif
