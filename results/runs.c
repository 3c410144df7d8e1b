#include "results/runs.h"

enum { MOST_SHARDS_SHOWN = 4 };

static bool describe(Database *database, const Datum *kind, Arena *arena, Text *out, Error *error)
{
    char *sql = sqlite3_mprintf("SELECT DISTINCT shard, shards FROM main.runs"
                                " WHERE version = %Q AND cpu_path = %Q ORDER BY 2, 1",
                                kind[0].text, kind[1].text);
    if (sql == NULL) {
        return FAIL_MEMORY(error);
    }
    Rows shards;
    const bool ok = database_select(database, arena, &shards, error, "%s", sql);
    sqlite3_free(sql);
    text_printf(out, "\n  glauca %s with CPU path %s ran shard%s", kind[0].text, kind[1].text,
                shards.n_rows == 1 ? "" : "s");
    for (size_t i = 0; ok && i < shards.n_rows && i < MOST_SHARDS_SHOWN; i++) {
        const Datum *shard = rows_at(&shards, i);
        text_printf(out, "%s %.0f/%.0f", i > 0 ? "," : "", shard[0].number, shard[1].number);
    }
    if (shards.n_rows > MOST_SHARDS_SHOWN) {
        text_printf(out, " and %zu more", shards.n_rows - MOST_SHARDS_SHOWN);
    }
    return ok;
}

bool runs_describe_mixture(Database *database, Text *out, Error *error)
{
    Arena arena = {0};
    Rows kinds;
    /* The two AVX paths give the same bits. */
    bool ok = database_select(
        database, &arena, &kinds, error,
        "SELECT DISTINCT ifnull(version, '') || '', ifnull(cpu_path, '') || '' FROM main.runs WHERE"
        " (SELECT count(DISTINCT version || ' ' || substr(cpu_path, 1, 3)) FROM main.runs) > 1"
        " ORDER BY 1, 2");
    for (size_t i = 0; ok && i < kinds.n_rows; i++) {
        ok = describe(database, rows_at(&kinds, i), &arena, out, error);
    }
    arena_free(&arena);
    return ok && text_check(out, error);
}
