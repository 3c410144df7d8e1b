/* A fit is one wide row, which keeps the file small; the views turn it into a row for each
 * quantity. They use no function that SQLite can be built without. */
#include "results/views.h"

#include "stock/warning.h"

void views_write_factors(const char *const *factors, size_t n_factors, Text *sql)
{
    for (size_t i = 0; i < n_factors; i++) {
        text_add_quoted(sql, factors[i], '"');
        text_add(sql, ", ");
    }
}

void views_write_pattern(const char *pattern, const char *name, Text *sql)
{
    for (; *pattern != '\0'; pattern++) {
        if (*pattern == '@') {
            text_add(sql, name);
        } else {
            text_append(sql, pattern, 1);
        }
    }
}

void views_write_each(const QuantityList *quantities, const char *pattern, Text *sql)
{
    for (size_t i = 0; i < quantities->count; i++) {
        views_write_pattern(pattern, QUANTITY_NAMES[quantities->items[i]], sql);
    }
}

static QuantityList list_from(Quantity first, bool needs_truth)
{
    QuantityList list = {0};
    for (Quantity q = first; q < QUANTITY_COUNT; q++) {
        if (QUANTITY_HAS_TRUTH[q] || !needs_truth) {
            list.items[list.count++] = q;
        }
    }
    return list;
}

static void write_case(const QuantityList *quantities, const char *pattern, const char *name,
                       Text *sql)
{
    text_add(sql, ",\n  CASE quantity_id");
    for (size_t i = 0; i < quantities->count; i++) {
        text_printf(sql, " WHEN %u THEN ", quantities->items[i]);
        views_write_pattern(pattern, QUANTITY_NAMES[quantities->items[i]], sql);
    }
    text_printf(sql, " END AS %s", name);
}

static void write_estimates(const char *const *factors, size_t n_factors, Text *sql)
{
    static const char *const columns[][2] = {
        {"t.@", "truth"},       {"f.@", "estimate"},      {"f.@_lower", "lower"},
        {"f.@_upper", "upper"}, {"f.@_median", "median"}, {"f.@_sd", "sd"},
    };
    const QuantityList all = list_from(0, false);
    text_add(sql, "CREATE VIEW estimates AS SELECT ");
    views_write_factors(factors, n_factors, sql);
    text_add(sql, "replicate, method, model, prior, quantity, truth, estimate, lower, upper,\n"
                  " CASE status WHEN 'ok' THEN abs(estimate - truth) / truth END AS are, status,\n"
                  " median, sd, mean_error, interval_error, rhat, ess, scenario\n"
                  "FROM (SELECT s.*, m.*, quantity, f.replicate, status, mean_error, "
                  "interval_error, rhat, ess");
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        write_case(&all, columns[i][0], columns[i][1], sql);
    }
    text_add(sql,
             "\n FROM scenarios s CROSS JOIN methods m CROSS JOIN quantities\n"
             " CROSS JOIN fits f ON f.scenario = s.scenario AND f.method_id = m.method_id\n"
             " CROSS JOIN truths t ON t.scenario = f.scenario AND t.replicate = f.replicate);\n");
}

/* From the quantity `counted` on, n is of the fits that have it. */
static void write_mare(const char *const *factors, size_t n_factors, Quantity counted, Text *sql)
{
    const QuantityList scored = list_from(0, true);
    const QuantityList later = list_from(counted, true);
    text_add(sql, "CREATE VIEW mare AS SELECT ");
    views_write_factors(factors, n_factors, sql);
    text_add(sql, "method, model, prior, quantity, n, fits - ok AS n_failed, mare,\n"
                  " " SQL_ROOT_OF_VARIANCE " AS mare_se,\n"
                  " bias, coverage, scenario, mare_of_median, bias_of_median\n"
                  "FROM (SELECT *, (square - mare * mare) / (n - 1) AS variance FROM (\n"
                  " SELECT scenario, method_id, quantity, ok, fits, CASE quantity");
    views_write_each(&later, " WHEN '@' THEN @_n", sql);
    text_add(sql, " ELSE ok END AS n");
    write_case(&scored, "@_mare", "mare", sql);
    write_case(&scored, "@_bias", "bias", sql);
    write_case(&scored, "@_square", "square", sql);
    write_case(&scored, "@_coverage", "coverage", sql);
    write_case(&scored, "@_median_mare", "mare_of_median", sql);
    write_case(&scored, "@_median_bias", "bias_of_median", sql);
    text_add(sql, "\n FROM (" SQL_SUMS_SELECT);
    views_write_each(&scored,
                     ",\n  " SQL_MARE " AS @_mare, avg(" SQL_RATIO ") - 1 AS @_bias,"
                     " avg(" SQL_ERROR " * " SQL_ERROR ") AS @_square, avg(" SQL_COVERS
                     ") AS @_coverage, avg(abs" SQL_MEDIAN_ERROR
                     ") AS @_median_mare, avg(f.@_median / t.@) - 1 AS @_median_bias",
                     sql);
    views_write_each(&later, ", count(" SQL_RATIO ") AS @_n", sql);
    text_add(sql, SQL_SUMS_FROM ")\n CROSS JOIN quantities WHERE quantity IN (''");
    views_write_each(&scored, ", '@'", sql);
    text_add(sql, ")))\n"
                  "CROSS JOIN scenarios USING (scenario) CROSS JOIN methods USING (method_id);\n");
}

static void write_messages(const ResultNames *names, const char *const *factors, size_t n_factors,
                           Text *sql)
{
    const char *source = names->source;
    text_add(sql, "DROP VIEW IF EXISTS messages; CREATE VIEW messages AS SELECT ");
    views_write_factors(factors, n_factors, sql);
    text_printf(
        sql,
        "%s, replicate, %s, message, scenario FROM (SELECT scenario, %s, replicate, %s, message\n",
        source, names->status, source, names->status);
    text_printf(sql,
                " FROM program_messages JOIN %s USING (scenario, replicate) JOIN %ss USING (%s_id)"
                " WHERE %s_id = source_id)\n JOIN scenarios USING (scenario);\n",
                names->results, source, source, source);
}

void views_write(const Database *database, const char *const *factors, size_t n_factors, Text *sql)
{
    const ResultNames *names = result_names(database->parts);
    text_add(sql, "DROP VIEW IF EXISTS estimates; DROP VIEW IF EXISTS mare;\n"
                  "DROP VIEW IF EXISTS weighted_mare; DROP VIEW IF EXISTS progress;\n");
    write_estimates(factors, n_factors, sql);
    /* Format 1 counted every fit that is ok, and its quantities keep that count. But a user's
     * program may leave out any. */
    write_mare(factors, n_factors, database->parts.has_messages ? 0 : (Quantity)FIRST_QUANTITIES,
               sql);
    /* Over the scenarios that have fits; `weight` says how much of the whole they make up. */
    text_add(
        sql,
        "CREATE VIEW weighted_mare AS SELECT catch_history, method, model, prior, quantity,\n"
        " sum(weight * mare) / sum(weight) AS mare,\n"
        " sum(weight * weight * mare_se * mare_se) / (sum(weight) * sum(weight)) AS "
        "mare_variance,\n"
        " sum(weight * bias) / sum(weight) AS bias, sum(weight * coverage) / sum(weight) AS "
        "coverage,\n"
        " sum(weight) AS weight, sum(weight * mare_of_median) / sum(weight) AS mare_of_median,\n"
        " sum(weight * bias_of_median) / sum(weight) AS bias_of_median\n"
        "FROM mare JOIN weights USING (scenario) WHERE mare NOT NULL\n"
        "GROUP BY catch_history, method, quantity;\n");
    text_printf(sql,
                "CREATE VIEW progress AS SELECT name, state, shard, shards, replicates,\n"
                " replicates * (SELECT count(*) FROM scenarios) * (SELECT count(*) FROM %ss)"
                " AS fits_in_study,\n"
                " (SELECT count(*) FROM %s) AS fits_stored,\n"
                " (SELECT count(*) FROM %s WHERE %s) AS fits_failed FROM study;\n",
                names->source, names->results, names->results, names->has_failed);
    if (database->parts.has_messages) {
        write_messages(names, factors, n_factors, sql);
    }
}

void views_write_warnings(const Database *database, const char *const *factors, size_t n_factors,
                          Text *sql)
{
    const ResultNames *names = result_names(database->parts);
    text_add(sql,
             "CREATE TABLE warning_names (bit INTEGER PRIMARY KEY, warning TEXT, meaning TEXT);\n");
    for (Warning warning = 0; warning < WARNING_COUNT; warning++) {
        text_printf(sql, "INSERT INTO warning_names VALUES (%u, '%s', ", warning,
                    WARNING_TEXTS[warning].name);
        text_add_quoted(sql, WARNING_TEXTS[warning].meaning, '\'');
        text_add(sql, ");\n");
    }
    text_add(sql, "CREATE VIEW warnings AS SELECT ");
    views_write_factors(factors, n_factors, sql);
    text_printf(
        sql,
        "%s, replicate, warning, scenario\n"
        "FROM (SELECT scenario, %s, replicate, warning FROM warning_sets JOIN %ss ON %s_id = "
        "source_id\n"
        " CROSS JOIN warning_names WHERE bits >> bit & 1) JOIN scenarios USING (scenario);\n",
        names->labels, names->labels, names->source, names->source);
}
