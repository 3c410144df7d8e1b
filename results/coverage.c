#include "results/coverage.h"

bool extent_read(Database *database, Arena *arena, Extent *extent, Error *error)
{
    if (database->kind != DATABASE_STUDY) {
        return FAIL_INPUT(error,
                          "%s: holds one stock's fit, not a study; name a study's "
                          "database, or read this one with glauca query",
                          database->path);
    }
    Rows rows;
    if (!database_select(
            database, arena, &rows, error,
            "SELECT name, (SELECT count(*) FROM main.scenarios) AS n, replicates, shard,"
            " shards FROM main.study WHERE typeof(name) = 'text' AND n > 0"
            " AND replicates * n BETWEEN 1 AND 1e9 AND shards BETWEEN 1 AND %d"
            " AND shard BETWEEN 0 AND shards - 1",
            MAX_SHARDS)) {
        return false;
    }
    if (rows.n_rows != 1) {
        return FAIL_INPUT(error, "%s: its study table is damaged; run the study into a new file",
                          database->path);
    }
    const Datum *row = rows.cells;
    *extent = (Extent){row[0].text,
                       (size_t)row[1].number,
                       (size_t)row[2].number,
                       {(size_t)row[3].number, (size_t)row[4].number}};
    return true;
}

static bool mark_stored(void *context, const Datum *row, size_t n_columns, Error *error)
{
    (void)n_columns;
    (void)error;
    Coverage *coverage = context;
    const Extent *extent = &coverage->extent;
    if (row[0].number >= 1 && row[0].number <= (double)extent->n_scenarios && row[1].number >= 1 &&
        row[1].number <= (double)extent->n_replicates) {
        const size_t bit =
            ((size_t)row[0].number - 1) * extent->n_replicates + (size_t)row[1].number - 1;
        coverage->stored[bit / 8] |= (uint8_t)(1U << bit % 8);
    }
    return true;
}

bool coverage_read(Database *database, Arena *arena, Coverage *coverage, Error *error)
{
    const Extent *extent = &coverage->extent;
    if (!extent_read(database, arena, &coverage->extent, error)) {
        return false;
    }
    coverage->stored =
        arena_array(arena, extent->n_scenarios * extent->n_replicates / 8 + 1, 1, error);
    return coverage->stored != NULL &&
           database_each(database, "SELECT scenario, replicate FROM main.truths", mark_stored,
                         coverage, error);
}

bool coverage_has(const Coverage *coverage, size_t scenario, size_t replicate)
{
    const size_t bit = scenario * coverage->extent.n_replicates + replicate;
    return (coverage->stored[bit / 8] >> bit % 8 & 1) != 0;
}

/* Where the shards divide the scenarios, a turn per replicate keeps a shard from getting the same
 * ones, cheap or costly, every time. */
size_t shard_of(size_t scenario, size_t replicate, size_t n_scenarios, size_t n_shards)
{
    const size_t turn = n_scenarios % n_shards == 0 ? replicate : 0;
    return (replicate * n_scenarios + scenario + turn) % n_shards;
}
