#include "results/messages.h"

#include "base/words.h"

void messages_write_sql(const Database *database, Text *sql)
{
    const char *source = result_names(database->parts)->source;
    text_printf(
        sql,
        "SELECT ifnull(%s, '') || '', count(*), ifnull(message, '') || '' FROM program_messages"
        " JOIN %ss ON %s_id = source_id GROUP BY source_id, message ORDER BY 2 DESC, source_id, 3 "
        "LIMIT 10",
        source, source, source);
}

bool messages_write_summary(Database *database, Text *out, Error *error)
{
    Arena arena = {0};
    Rows rows = {0};
    Text sql = {0};
    messages_write_sql(database, &sql);
    const bool ok = !database->parts.has_messages ||
                    (text_check(&sql, error) &&
                     database_select(database, &arena, &rows, error, "%s", sql.data));
    text_free(&sql);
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
