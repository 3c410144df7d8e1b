#include "results/identity.h"

#include <string.h>

enum { SECTION, KEY, VALUE, SOURCE, MOST_SHOWN = 6, SHORT_VALUE = 60 };

bool identity_read(Database *database, Arena *arena, Rows *settings, Error *error)
{
    return database_select(
        database, arena, settings, error,
        "SELECT section || '', key || '', ifnull(value, '') || '' FROM main.settings");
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

size_t identity_compare(const Rows *before, const Rows *now, Text *differences)
{
    size_t count = 0;
    for (size_t i = 0; i < now->n_rows; i++) {
        const Datum *row = rows_at(now, i);
        const Datum *old = find(before, row);
        /* A default, which has no source, may be of a key that the stored study's version lacked.
         */
        const bool is_default = now->n_columns > SOURCE && row[SOURCE].text == NULL;
        if ((old == NULL ? !is_default : strcmp(old[VALUE].text, row[VALUE].text) != 0) &&
            count++ < MOST_SHOWN) {
            describe(old, row, now->n_columns > SOURCE, differences);
        }
    }
    for (size_t i = 0; i < before->n_rows; i++) {
        if (find(now, rows_at(before, i)) == NULL && count++ < MOST_SHOWN) {
            describe(rows_at(before, i), NULL, false, differences);
        }
    }
    if (count > MOST_SHOWN) {
        text_printf(differences, "\n  and %zu more", count - MOST_SHOWN);
    }
    return count;
}
