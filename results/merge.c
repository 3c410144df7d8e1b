/* Rows are gathered in temporary tables on disk and then inserted in key order. Memory stays
 * flat, and the output is written once however many shards interleave in it. */
#include "results/merge.h"

#include "base/io/file.h"
#include "results/coverage.h"
#include "results/runs.h"
#include "results/store.h"

enum { MOST_GAPS_SHOWN = 50 };

typedef struct {
    Arena arena;
    Store store;
    const char *const *inputs;
    size_t n_inputs;
    DefaultTest test_default;
    Shard *shards; /* of each input */
    int *formats;
    Identity first;
    size_t n_replicates;
    Parts parts;
} Merge;

/* Checks that `database` is of the first input's study. */
static bool admit(Merge *merge, Database *database, const char *remedy, Shard *shard, Error *error)
{
    Arena scratch = {0};
    Text differences = {0};
    Extent extent;
    Identity identity;
    Quantity absent = 0;
    bool ok = extent_read(database, &scratch, &extent, error) &&
              schema_first_absent(database, "main", &absent, error);
    if (ok && merge->first.versions == NULL) {
        ok = identity_read(database, &merge->arena, &merge->first, error);
    } else if (ok) {
        ok = identity_read(database, &scratch, &identity, error) &&
             identity_compare(&merge->first, &identity, merge->test_default, &differences, error);
    }
    if (ok && differences.length > 0) {
        ok = FAIL_INPUT(error,
                        "%s: holds a different study from %s, so they cannot be merged; %s. What "
                        "differs:%s",
                        database->path, merge->inputs[0], remedy, differences.data);
    }
    if (ok) {
        *shard = extent.shard;
        merge->parts = database->parts;
        merge->n_replicates =
            extent.n_replicates > merge->n_replicates ? extent.n_replicates : merge->n_replicates;
    }
    text_free(&differences);
    arena_free(&scratch);
    return ok;
}

static bool check_inputs(Merge *merge, const char *out, Error *error)
{
    merge->shards = arena_array(&merge->arena, merge->n_inputs, sizeof(Shard), error);
    merge->formats = arena_array(&merge->arena, merge->n_inputs, sizeof(int), error);
    bool ok = merge->shards != NULL && merge->formats != NULL;
    for (size_t i = 0; ok && i < merge->n_inputs; i++) {
        if (file_is_same(out, merge->inputs[i])) {
            return FAIL_INPUT(
                error, "%s: is both the output and an input; name the output first, and only there",
                out);
        }
        Database input = {0};
        ok = database_open(&input, merge->inputs[i], error) &&
             admit(merge, &input,
                   "run that shard again with the same study file and --set options as the other, "
                   "and with --overwrite",
                   &merge->shards[i], error);
        merge->formats[i] = input.format;
        database_close(&input);
    }
    return ok;
}

static bool check_output(Merge *merge, Error *error)
{
    Database *out = &merge->store.database;
    Shard shard = {0, 1};
    if (!out->is_empty &&
        !admit(merge, out, "name a new file for the output, or delete this one", &shard, error)) {
        return false;
    }
    return shard.count == 1 ||
           FAIL_INPUT(error,
                      "%s: is itself a shard; name the output first: glauca merge OUT.db "
                      "IN.db...",
                      out->path);
}

/* One transaction for each input, so that a shard still being written gives whole replicates.
 * An input of an older format gives NULL for the quantities that it lacks, and no warnings. Every
 * shard has the same draws. */
static bool gather(Merge *merge, size_t input, Error *error)
{
    Database *out = &merge->store.database;
    const char *path = merge->inputs[input];
    Text sql = {0};
    text_printf(&sql, "ATTACH '%s' || ", path_is_from_root(path) ? "" : "./");
    text_add_quoted(&sql, path, '\'');
    text_add(&sql, " AS shard; BEGIN");
    Quantity absent = 0;
    if (!database_run_text(out, &sql, error) ||
        !schema_first_absent(out, "shard", &absent, error)) {
        return false;
    }
    for (TableName table = input == 0 ? 0 : TABLE_RUNS; table < TABLE_COUNT; table++) {
        const char *name = schema_table_name(table);
        if (!schema_has_in(merge->parts, merge->formats[input], table) ||
            (input > 0 && table == TABLE_CONDITIONED_DRAWS)) {
            if (input == 0) {
                text_printf(&sql, "CREATE TABLE temp.new_%s (%s);", name,
                            schema_table_columns(table));
            }
            continue;
        }
        text_printf(&sql, "%s temp.new_%s %s SELECT *", input == 0 ? "CREATE TABLE" : "INSERT INTO",
                    name, input == 0 ? "AS" : "");
        schema_write_columns(table, absent, ", NULL AS ", "", &sql);
        text_printf(&sql, " FROM shard.%s;", name);
    }
    text_add(&sql, "COMMIT; DETACH shard");
    return database_run_text(out, &sql, error);
}

static bool gather_all(Merge *merge, Error *error)
{
    if (!database_run(&merge->store.database, error, "PRAGMA temp_store = FILE")) {
        return false;
    }
    for (size_t i = 0; i < merge->n_inputs; i++) {
        if (!gather(merge, i, error)) {
            error_prefix(error, "while reading %s: ", merge->inputs[i]);
            return false;
        }
    }
    return true;
}

/* Where inputs overlap, the first one gives both the fits and their truth. */
static bool fill_output(Merge *merge, Error *error)
{
    Database *out = &merge->store.database;
    Text sql = {0};
    for (TableName table = out->is_empty ? 0 : TABLE_RUNS; table < TABLE_COUNT; table++) {
        if (!schema_has(out, table)) {
            continue;
        }
        const char *name = schema_table_name(table);
        text_printf(
            &sql, "INSERT OR IGNORE INTO main.%s SELECT * FROM temp.new_%s ORDER BY 1, 2, %srowid;",
            name, name, table != TABLE_JABBA_LINES ? "3, " : "");
    }
    text_printf(&sql,
                "UPDATE main.study SET replicates = %zu, shard = 0, shards = 1 WHERE replicates <> "
                "%zu OR shards <> 1",
                merge->n_replicates, merge->n_replicates);
    return database_run_text(out, &sql, error);
}

static void describe_gap(const Merge *merge, Shard shard, size_t lacking, Text *gaps)
{
    for (size_t i = 0; i < merge->n_inputs; i++) {
        if (merge->shards[i].index == shard.index && merge->shards[i].count == shard.count) {
            text_printf(gaps, "\n  shard %zu/%zu (%s) is unfinished: %zu replicates to go",
                        shard.index, shard.count, merge->inputs[i], lacking);
            return;
        }
    }
    text_printf(gaps, "\n  shard %zu/%zu is missing", shard.index, shard.count);
}

static bool find_gaps(Merge *merge, MergeOutcome *outcome, Error *error)
{
    size_t n_shards = 1;
    for (size_t i = 0; i < merge->n_inputs; i++) {
        n_shards = merge->shards[i].count > n_shards ? merge->shards[i].count : n_shards;
    }
    Coverage coverage;
    size_t *lacking = arena_array(&merge->arena, n_shards, sizeof *lacking, error);
    if (lacking == NULL ||
        !coverage_read(&merge->store.database, &merge->arena, &coverage, error)) {
        return false;
    }
    const Extent extent = coverage.extent;
    outcome->replicates_stored = outcome->replicates_in_study =
        extent.n_scenarios * extent.n_replicates;
    for (size_t scenario = 0; scenario < extent.n_scenarios; scenario++) {
        for (size_t replicate = 0; replicate < extent.n_replicates; replicate++) {
            if (!coverage_has(&coverage, scenario, replicate)) {
                lacking[shard_of(scenario, replicate, extent.n_scenarios, n_shards)]++;
                outcome->replicates_stored--;
            }
        }
    }
    size_t n_gaps = 0;
    for (size_t i = 0; i < n_shards; i++) {
        if (lacking[i] > 0 && n_gaps++ < MOST_GAPS_SHOWN) {
            describe_gap(merge, (Shard){i, n_shards}, lacking[i], &outcome->gaps);
        }
    }
    if (n_gaps > MOST_GAPS_SHOWN) {
        text_printf(&outcome->gaps, "\n  and %zu more", n_gaps - MOST_GAPS_SHOWN);
    }
    return text_check(&outcome->gaps, error) && store_mark(&merge->store, n_gaps == 0, error);
}

static bool write_output(Merge *merge, MergeOutcome *outcome, Error *error)
{
    Database *out = &merge->store.database;
    if (!store_begin(&merge->store, error)) {
        return false;
    }
    if (!(out->is_empty ? schema_create_like(out, "temp.new_factors", error)
                        : schema_migrate(out, error))) {
        return false;
    }
    const int changes = sqlite3_total_changes(out->handle);
    if (!fill_output(merge, error) || !find_gaps(merge, outcome, error) ||
        !runs_describe_mixture(out, &outcome->mixture, error) ||
        !corrections_find(out, &outcome->corrections, error)) {
        return false;
    }
    /* A merge that adds nothing leaves the file in the format that it had. */
    return sqlite3_total_changes(out->handle) == changes ? database_run(out, error, "ROLLBACK")
                                                         : store_commit(&merge->store, error);
}

bool merge_databases(const char *out, const char *const *inputs, size_t n_inputs,
                     DefaultTest test_default, MergeOutcome *outcome, Error *error)
{
    *outcome = (MergeOutcome){0};
    Merge merge = {.inputs = inputs, .n_inputs = n_inputs, .test_default = test_default};
    bool ok = check_inputs(&merge, out, error);
    ok = ok && store_open(&merge.store, out, error);
    ok = ok && check_output(&merge, error);
    merge.store.database.parts = merge.parts;
    ok = ok && gather_all(&merge, error);
    ok = ok && write_output(&merge, outcome, error);
    store_close(&merge.store);
    arena_free(&merge.arena);
    return ok;
}
