#include "results/messages.h"

#include "base/words.h"
#include "results/views.h"

#include <stdlib.h>
#include <string.h>

#define SUMMARY_SQL(name, table)                                                                   \
    "SELECT ifnull(" name ", '') || '', count(*), ifnull(message, '') || '' FROM program_messages" \
    " JOIN " table " ON " name "_id = source_id GROUP BY source_id, message"                       \
    " ORDER BY 2 DESC, source_id, 3 LIMIT 10"

struct Messages {
    size_t count;
    char *of[];
};

const char *messages_summary_sql(const Database *database)
{
    return database->parts.is_loop ? SUMMARY_SQL("procedure", "procedures")
                                   : SUMMARY_SQL("method", "methods");
}

bool messages_keep(Replicate *replicate, size_t n_results, size_t which, const char *message,
                   Error *error)
{
    if (*message == '\0') {
        return true;
    }
    if (replicate->messages == NULL) {
        replicate->messages = calloc(1, sizeof(Messages) + n_results * sizeof(char *));
        if (replicate->messages == NULL) {
            return FAIL_MEMORY(error);
        }
        replicate->messages->count = n_results;
    }
    replicate->messages->of[which] = strdup(message);
    return replicate->messages->of[which] != NULL || FAIL_MEMORY(error);
}

const char *messages_of(const Replicate *replicate, size_t which)
{
    return replicate->messages != NULL ? replicate->messages->of[which] : NULL;
}

void messages_free(Replicate *replicate)
{
    for (size_t i = 0; replicate->messages != NULL && i < replicate->messages->count; i++) {
        free(replicate->messages->of[i]);
    }
    free(replicate->messages);
}

bool messages_store(Store *store, const Replicate *replicate, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && replicate->messages != NULL && i < replicate->messages->count; i++) {
        const Datum row[] = {NUMBER(replicate->scenario + 1), NUMBER(replicate->replicate + 1),
                             NUMBER(i + 1), TEXT(replicate->messages->of[i])};
        ok = row[3].text == NULL || store_row(store, TABLE_MESSAGES, row, COUNT_OF(row), error);
    }
    return ok;
}

void messages_write_view(const char *const *factors, size_t n_factors, bool is_loop, Text *sql)
{
    text_add(sql, "DROP VIEW IF EXISTS messages; CREATE VIEW messages AS SELECT ");
    views_write_factors(factors, n_factors, sql);
    text_add(sql, is_loop ? "procedure, replicate, failures, message, scenario FROM ("
                            "SELECT scenario, procedure, replicate, failures, message\n"
                            " FROM program_messages JOIN projections USING (scenario, replicate)"
                            " JOIN procedures USING (procedure_id) WHERE procedure_id = source_id)"
                          : "method, replicate, status, message, scenario FROM ("
                            "SELECT scenario, method, replicate, status, message\n"
                            " FROM program_messages JOIN fits USING (scenario, replicate)"
                            " JOIN methods USING (method_id) WHERE method_id = source_id)");
    text_add(sql, "\n JOIN scenarios USING (scenario);\n");
}

bool messages_write_summary(Database *database, Text *out, Error *error)
{
    Arena arena = {0};
    Rows rows = {0};
    const bool ok =
        !database->parts.has_messages ||
        database_select(database, &arena, &rows, error, "%s", messages_summary_sql(database));
    text_add(out, rows.n_rows > 0
                      ? "\nThe commonest messages; the view \"messages\" has them all:\n"
                      : "");
    for (size_t i = 0; ok && i < rows.n_rows; i++) {
        const Datum *row = rows_at(&rows, i);
        text_printf(out, "  %s of %s: %s\n", number_count((size_t)row[1].number).text, row[0].text,
                    row[2].text);
    }
    arena_free(&arena);
    return ok && text_check(out, error);
}
