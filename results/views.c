/* The views that people query. A fit is one wide row, which keeps the file small; the views
 * turn it into a row for each quantity. They use no function that SQLite can be built without. */
#include "results/schema.h"

#include "stock/quantity.h"

static void write_factors(const char *const *factors, size_t n_factors, Text *sql)
{
    for (size_t i = 0; i < n_factors; i++) {
        text_add_quoted(sql, factors[i], '"');
        text_add(sql, ", ");
    }
}

/* Writes `pattern` with the quantity's name in place of each @. */
static void write_for(Quantity q, const char *pattern, Text *sql)
{
    for (; *pattern != '\0'; pattern++) {
        if (*pattern == '@') {
            text_add(sql, QUANTITY_NAMES[q]);
        } else {
            text_append(sql, pattern, 1);
        }
    }
}

static void write_case(const char *pattern, const char *name, bool with_shape, Text *sql)
{
    text_add(sql, ",\n  CASE quantity_id");
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (with_shape || q != QUANTITY_P) {
            text_printf(sql, " WHEN %u THEN ", q);
            write_for(q, pattern, sql);
        }
    }
    text_printf(sql, " END AS %s", name);
}

static void write_estimates(const char *const *factors, size_t n_factors, Text *sql)
{
    static const char *const columns[][2] = {
        {"t.@", "truth"},       {"f.@", "estimate"},      {"f.@_lower", "lower"},
        {"f.@_upper", "upper"}, {"f.@_median", "median"}, {"f.@_sd", "sd"},
    };
    text_add(sql, "CREATE VIEW estimates AS SELECT ");
    write_factors(factors, n_factors, sql);
    text_add(sql, "replicate, method, model, prior, quantity, truth, estimate, lower, upper,\n"
                  " CASE status WHEN 'ok' THEN abs(estimate - truth) / truth END AS are, status,\n"
                  " median, sd, mean_error, interval_error, rhat, ess, scenario\n"
                  "FROM (SELECT s.*, m.*, quantity, f.replicate, status, mean_error, "
                  "interval_error, rhat, ess");
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        write_case(columns[i][0], columns[i][1], true, sql);
    }
    text_add(sql,
             "\n FROM scenarios s CROSS JOIN methods m CROSS JOIN quantities\n"
             " CROSS JOIN fits f ON f.scenario = s.scenario AND f.method_id = m.method_id\n"
             " CROSS JOIN truths t ON t.scenario = f.scenario AND t.replicate = f.replicate);\n");
}

/* One pass over the fits, in the order of their key. A fit that is not ok is joined to no truth,
 * which leaves it out of every average. The shape p has no true value. */
static void write_mare_sums(Text *sql)
{
    text_add(sql, "SELECT f.scenario, method_id, count(t.replicate) AS n, count(*) AS fits");
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (q != QUANTITY_P) {
            write_for(q,
                      ",\n  avg(abs(f.@ / t.@ - 1)) AS @_mare, avg(f.@ / t.@) - 1 AS @_bias,"
                      " avg((f.@ / t.@ - 1) * (f.@ / t.@ - 1)) AS @_square,"
                      " avg((f.@_lower <= t.@) * (t.@ <= f.@_upper)) AS @_coverage",
                      sql);
        }
    }
    text_add(sql, "\n  FROM fits f LEFT JOIN truths t ON t.scenario = f.scenario AND "
                  "t.replicate = f.replicate AND status = 'ok'\n  GROUP BY f.scenario, method_id");
}

static void write_mare(const char *const *factors, size_t n_factors, Text *sql)
{
    text_add(sql, "CREATE VIEW mare AS SELECT ");
    write_factors(factors, n_factors, sql);
    /* sqrt() is optional in SQLite, so the root is taken by Newton's method, from above. */
    text_add(sql,
             "method, model, prior, quantity, n, fits - n AS n_failed, mare,\n"
             " CASE WHEN variance <= 0 THEN 0.0 ELSE (WITH RECURSIVE root(x) AS (\n"
             "  SELECT 0.01 + 25 * variance UNION ALL SELECT (x + variance / x) / 2 FROM root\n"
             "  WHERE (x + variance / x) / 2 < x) SELECT min(x) FROM root) END AS mare_se,\n"
             " bias, coverage, scenario\n"
             "FROM (SELECT *, (square - mare * mare) / (n - 1) AS variance FROM (\n"
             " SELECT scenario, method_id, quantity, n, fits");
    write_case("@_mare", "mare", false, sql);
    write_case("@_bias", "bias", false, sql);
    write_case("@_square", "square", false, sql);
    write_case("@_coverage", "coverage", false, sql);
    text_add(sql, "\n FROM (");
    write_mare_sums(sql);
    text_add(sql, ")\n CROSS JOIN quantities WHERE quantity <> 'p'))\n"
                  "CROSS JOIN scenarios USING (scenario) CROSS JOIN methods USING (method_id);\n");
}

void schema_write_views(const char *const *factors, size_t n_factors, Text *sql)
{
    write_estimates(factors, n_factors, sql);
    write_mare(factors, n_factors, sql);
    /* Over the scenarios that have fits; `weight` says how much of the whole they make up. */
    text_add(sql,
             "CREATE VIEW weighted_mare AS SELECT catch_history, method, model, prior, quantity,\n"
             " sum(weight * mare) / sum(weight) AS mare,\n"
             " sum(weight * weight * mare_se * mare_se) / (sum(weight) * sum(weight)) AS "
             "mare_variance,\n"
             " sum(weight * bias) / sum(weight) AS bias, sum(weight * coverage) / sum(weight) AS "
             "coverage,\n"
             " sum(weight) AS weight\n"
             "FROM mare JOIN weights USING (scenario) WHERE mare NOT NULL\n"
             "GROUP BY catch_history, method, quantity;\n");
    text_add(sql, "CREATE VIEW progress AS SELECT name, state, shard, shards, replicates,\n"
                  " replicates * (SELECT count(*) FROM scenarios) * (SELECT count(*) FROM methods)"
                  " AS fits_in_study,\n"
                  " (SELECT count(*) FROM fits) AS fits_stored,\n"
                  " (SELECT count(*) FROM fits WHERE status <> 'ok') AS fits_failed FROM study;\n");
}
