#include "results/identity.h"

#include <string.h>

enum { SECTION, KEY, VALUE, SOURCE, MOST_SHOWN = 6, SHORT_VALUE = 60 };
enum { NAME, LEVELS };

bool identity_read(Database *database, Arena *arena, Identity *identity, Error *error)
{
    Rows totals;
    const bool ok =
        database_select(
            database, arena, &identity->settings, error,
            "SELECT section || '', key || '', ifnull(value, '') || '' FROM main.settings") &&
        database_select(database, arena, &identity->factors, error,
                        "SELECT ifnull(factor, '') || '', levels FROM main.factors"
                        " ORDER BY position") &&
        database_select(database, arena, &totals, error,
                        "SELECT ifnull(group_concat(DISTINCT version), ''),"
                        " (SELECT count(*) FROM main.scenarios) FROM main.runs");
    identity->versions = ok ? totals.cells[0].text : NULL;
    identity->n_scenarios = ok ? (size_t)totals.cells[1].number : 0;
    return ok;
}

static const Datum *find(const Rows *rows, const Datum *setting)
{
    for (size_t i = 0; i < rows->n_rows; i++) {
        const Datum *row = rows_at(rows, i);
        if (strcmp(row[KEY].text, setting[KEY].text) == 0 &&
            strcmp(row[SECTION].text, setting[SECTION].text) == 0) {
            return row;
        }
    }
    return NULL;
}

/* Of a long list, only the first item that differs is shown. */
static void describe_change(const char *before, const char *now, Text *out)
{
    if (strlen(before) <= SHORT_VALUE && strlen(now) <= SHORT_VALUE) {
        text_printf(out, "was \"%s\" and is now \"%s\"", before, now);
        return;
    }
    size_t item = 0;
    for (size_t i = 0; before[i] != '\0' && before[i] == now[i]; i++) {
        item = before[i] == ' ' ? i + 1 : item;
    }
    text_printf(out, "had \"%.30s...\" where it now has \"%.30s...\"", before + item, now + item);
}

static void describe(const Datum *before, const Datum *now, bool has_source, Text *out)
{
    const Datum *either = now != NULL ? now : before;
    text_printf(out, "\n  %s.%s ", either[SECTION].text, either[KEY].text);
    if (before == NULL || now == NULL) {
        text_add(out, now == NULL ? "is gone" : "is new");
    } else {
        describe_change(before[VALUE].text, now[VALUE].text, out);
    }
    if (now != NULL && has_source && now[SOURCE].text != NULL) {
        text_printf(out, " (%s)", now[SOURCE].text);
    }
}

typedef struct {
    DefaultTest test_default;
    Text *out;
    size_t count;
} Comparison;

/* Until 0.3.0 log q had these bounds if it was given none. results/corrections.c warns of that. */
static bool is_former_default(const Identity *holder, const Datum *row)
{
    return strcmp(row[KEY].text, "log_q") == 0 && strcmp(row[VALUE].text, "uniform(-20, 0)") == 0 &&
           (strstr(holder->versions, "0.1.0") != NULL || strstr(holder->versions, "0.2.0") != NULL);
}

/* A key that another version lacked is no change while it has its default, which keeps that
 * version's behaviour. */
static bool may_be_absent(const Comparison *comparison, const Identity *holder, const Datum *row,
                          bool *may, Error *error)
{
    *may = is_former_default(holder, row);
    return *may ||
           comparison->test_default(row[SECTION].text, row[KEY].text, row[VALUE].text, may, error);
}

static bool is_wording(const Datum *row)
{
    return strcmp(row[KEY].text, "description") == 0;
}

static bool compare_settings(Comparison *comparison, const Identity *first, const Identity *second,
                             Error *error)
{
    const Rows *before = &first->settings;
    const Rows *now = &second->settings;
    bool ok = true;
    for (size_t i = 0; ok && i < now->n_rows; i++) {
        const Datum *row = rows_at(now, i);
        const Datum *old = find(before, row);
        bool is_same =
            is_wording(row) || (old != NULL && strcmp(old[VALUE].text, row[VALUE].text) == 0);
        ok = is_same || old != NULL || may_be_absent(comparison, second, row, &is_same, error);
        if (!is_same && comparison->count++ < MOST_SHOWN) {
            describe(old, row, now->n_columns > SOURCE, comparison->out);
        }
    }
    for (size_t i = 0; ok && i < before->n_rows; i++) {
        const Datum *old = rows_at(before, i);
        bool is_same = is_wording(old) || find(now, old) != NULL;
        ok = is_same || may_be_absent(comparison, first, old, &is_same, error);
        if (!is_same && comparison->count++ < MOST_SHOWN) {
            describe(old, NULL, false, comparison->out);
        }
    }
    if (comparison->count > MOST_SHOWN) {
        text_printf(comparison->out, "\n  and %zu more", comparison->count - MOST_SHOWN);
    }
    return ok;
}

static bool factors_are_equal(const Rows *before, const Rows *now)
{
    bool are_equal = before->n_rows == now->n_rows;
    for (size_t i = 0; are_equal && i < now->n_rows; i++) {
        const Datum *old = rows_at(before, i);
        const Datum *row = rows_at(now, i);
        are_equal =
            strcmp(old[NAME].text, row[NAME].text) == 0 && old[LEVELS].number == row[LEVELS].number;
    }
    return are_equal;
}

static void list_factors(const Rows *factors, Text *out)
{
    for (size_t i = 0; i < factors->n_rows; i++) {
        const Datum *factor = rows_at(factors, i);
        text_printf(out, "%s %s (%.0f)", i > 0 ? " x" : "", factor[NAME].text,
                    factor[LEVELS].number);
    }
}

bool identity_compare(const Identity *before, const Identity *now, DefaultTest test_default,
                      Text *differences, Error *error)
{
    Comparison comparison = {test_default, differences, 0};
    if (!compare_settings(&comparison, before, now, error)) {
        return false;
    }
    /* Equal settings can still cross differently, if a list has moved to or from [estimator]. */
    if (comparison.count == 0 && !factors_are_equal(&before->factors, &now->factors)) {
        text_add(differences, "\n  the factors were");
        list_factors(&before->factors, differences);
        text_add(differences, "\n  and are now");
        list_factors(&now->factors, differences);
    }
    if (differences->length == 0 && before->n_scenarios != now->n_scenarios) {
        text_printf(differences, "\n  there were %zu scenarios and are now %zu",
                    before->n_scenarios, now->n_scenarios);
    }
    const bool both_ran = *before->versions != '\0' && *now->versions != '\0';
    if (differences->length > 0 && both_ran && strcmp(before->versions, now->versions) != 0) {
        text_printf(differences, "\n  the version of glauca was %s and is now %s", before->versions,
                    now->versions);
    }
    return text_check(differences, error);
}
