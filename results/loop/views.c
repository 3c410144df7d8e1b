#include "results/loop/views.h"

#include "results/loop/scores.h"
#include "results/views.h"
#include "stock/estimate.h"

#define LETTER "substr(j.states, c.step, 1)"
#define IS_BELOW "(" LETTER " < 'a')"

/* The letters of every projection, in an order that needs no sorting to group them by year. */
#define FROM_LETTERS                                                                               \
    " FROM calendar c CROSS JOIN procedures p\n"                                                   \
    "  CROSS JOIN projections j ON j.scenario = c.scenario AND j.procedure_id = p.procedure_id"
#define BY_YEAR " GROUP BY c.scenario, c.step, p.procedure_id"

static void write_management(const char *const *factors, size_t n_factors, Text *sql)
{
    text_add(sql, "CREATE VIEW management AS SELECT ");
    views_write_factors(factors, n_factors, sql);
    text_add(sql,
             "procedure, replicate, year, tac, catch, depletion, b_bmsy, f_fmsy, status, scenario\n"
             "FROM (SELECT y.*, procedure FROM projection_years y JOIN procedures USING "
             "(procedure_id))\n"
             " JOIN scenarios USING (scenario);\n");
}

static void write_kobe(const char *const *factors, size_t n_factors, Text *sql)
{
    text_add(sql, "CREATE VIEW kobe AS SELECT ");
    views_write_factors(factors, n_factors, sql);
    text_add(sql, "procedure, year, green, yellow, orange, red, below_limit, n, scenario\n"
                  "FROM (SELECT c.scenario, procedure, year");
    for (Quadrant quadrant = 0; quadrant < KOBE_COUNT; quadrant++) {
        text_printf(sql, ",\n  avg(lower(" LETTER ") = '%c') AS %s", QUADRANT_LETTERS[quadrant],
                    QUADRANT_NAMES[quadrant]);
    }
    text_add(sql, ",\n  avg" IS_BELOW " AS below_limit, count(*) AS n\n" FROM_LETTERS BY_YEAR
                  ")\n JOIN scenarios USING (scenario);\n");
}

/* CASE score_id WHEN 0 THEN ..., with each @ of the pattern standing for the score's name. */
static void write_case(const char *pattern, const char *name, Text *sql)
{
    text_add(sql, ",\n  CASE score_id");
    for (size_t score = 0; score < STORED_SCORES; score++) {
        text_printf(sql, " WHEN %zu THEN ", score);
        views_write_pattern(pattern, SCORE_TEXTS[score].name, sql);
    }
    text_printf(sql, " END AS %s", name);
}

static void write_score_list(Text *sql)
{
    text_add(sql, "(");
    for (size_t score = 0; score < STORED_SCORES; score++) {
        text_printf(sql, "%sSELECT %zu AS score_id, '%s' AS score", score > 0 ? " UNION ALL " : "",
                    score, SCORE_TEXTS[score].name);
    }
    text_add(sql, ")");
}

static void write_means(Text *sql)
{
    text_add(sql,
             " SELECT scenario, procedure_id, period_id, score, value, (square - value * value) / "
             "(n - 1) AS variance, n FROM (\n SELECT scenario, procedure_id, period_id, score");
    write_case("@_mean", "value", sql);
    write_case("@_square", "square", sql);
    write_case("@_n", "n", sql);
    text_add(sql, "\n FROM (SELECT scenario, procedure_id, period_id");
    for (size_t score = 0; score < STORED_SCORES; score++) {
        views_write_pattern(",\n  avg(@) AS @_mean, avg(1.0 * @ * @) AS @_square, count(@) AS @_n",
                            SCORE_TEXTS[score].name, sql);
    }
    text_add(
        sql,
        "\n  FROM projection_scores GROUP BY scenario, procedure_id, period_id)\n CROSS JOIN ");
    write_score_list(sql);
    text_add(sql, ")\n");
}

/* The error is the binomial one of the worst year. */
static void write_prob3(Text *sql)
{
    text_printf(sql,
                " SELECT scenario, procedure_id, period_id, '%s', max(share), "
                "max(share) * (1 - max(share)) / (n - 1), n\n"
                " FROM (SELECT c.scenario, p.procedure_id, year, avg" IS_BELOW
                " AS share, count(*) AS n\n" FROM_LETTERS BY_YEAR
                ")\n JOIN periods USING (scenario) WHERE year BETWEEN first_year AND last_year\n"
                " GROUP BY scenario, procedure_id, period_id",
                SCORE_TEXTS[SCORE_PROB3].name);
}

static void write_performance(const char *const *factors, size_t n_factors, Text *sql)
{
    text_add(sql, "CREATE VIEW performance AS SELECT ");
    views_write_factors(factors, n_factors, sql);
    text_add(sql, "procedure, metric, value, se, n, score, period, scenario\n"
                  "FROM (SELECT scenario, procedure, score || CASE period WHEN '" WHOLE_PERIOD
                  "' THEN '' ELSE '_' || period END AS metric,\n"
                  " value, " SQL_ROOT_OF_VARIANCE " AS se, n, score, period FROM (\n");
    write_means(sql);
    text_add(sql, " UNION ALL\n");
    write_prob3(sql);
    text_add(sql,
             ")\n JOIN periods USING (scenario, period_id) JOIN procedures USING (procedure_id))\n"
             "JOIN scenarios USING (scenario);\n");
}

/* Scenarios of one operating model share their random numbers, so their errors are added as if they
 * were the same. */
static void write_overall(Text *sql)
{
    text_add(sql,
             "CREATE VIEW overall AS SELECT procedure, metric, value, " SQL_ROOT_OF_VARIANCE
             " AS se, n, score, period\n"
             "FROM (SELECT procedure, metric, sum(part) / sum(weight) AS value,\n"
             "  sum(error * error) / (sum(weight) * sum(weight)) AS variance, sum(n) AS n, score, "
             "period\n"
             " FROM (SELECT procedure, metric, score, period, sum(ifnull(weight, 1.0) * value) AS "
             "part,\n"
             "   sum(ifnull(weight, 1.0) * se) AS error, sum(ifnull(weight, 1.0) * (n > 0)) AS "
             "weight, sum(n) AS n\n"
             "  FROM (SELECT scenario, procedure, metric, score, period, value, se, n FROM "
             "performance)\n"
             "  JOIN (SELECT scenario, operating_model FROM scenarios) USING (scenario)\n"
             "  LEFT JOIN weights USING (scenario) GROUP BY procedure, metric, operating_model)\n"
             " GROUP BY procedure, metric);\n");
}

/* mseviz takes each iteration to be a draw, so they are numbered through the scenarios. */
#define ITERATION "(replicate - 1) * (SELECT count(*) FROM scenarios) + scenario AS iter"

static void write_mseviz(Text *sql)
{
    static const struct {
        Score score;
        const char *statistic, *name;
    } statistics[] = {
        {SCORE_B_BMSY, "SBMSY", "SB/SB[MSY]"},   {SCORE_F_FMSY, "FMSY", "F/F[MSY]"},
        {SCORE_DEPLETION, "SB0", "SB/SB[0]"},    {SCORE_GREEN, "green", "P(Green)"},
        {SCORE_PROB1, "risk1", "P(SB<SB[lim])"}, {SCORE_PROB2, "risk2", "once(SB<SB[lim])"},
        {SCORE_CATCH, "C", "mean(C)"},           {SCORE_CATCH_MSY, "CMSY", "C/MSY"},
        {SCORE_AAV, "AAVC", "AAV(C)"},           {SCORE_CLOSURES, "PC0", "P(shutdown)"}};
    text_add(sql, "CREATE VIEW mseviz AS SELECT procedure AS mp, statistic, name, last_year AS "
                  "year,\n " ITERATION ",\n CASE statistic");
    for (size_t i = 0; i < COUNT_OF(statistics); i++) {
        text_printf(sql, " WHEN '%s' THEN %s", statistics[i].statistic,
                    SCORE_TEXTS[statistics[i].score].name);
    }
    text_add(
        sql,
        " END AS data, scenario AS om\n"
        "FROM projection_scores JOIN periods USING (scenario, period_id) JOIN procedures USING "
        "(procedure_id)\n CROSS JOIN (");
    for (size_t i = 0; i < COUNT_OF(statistics); i++) {
        text_printf(sql, "%sSELECT '%s' AS statistic, '%s' AS name", i > 0 ? " UNION ALL " : "",
                    statistics[i].statistic, statistics[i].name);
    }
    text_add(sql, ") WHERE period = '" WHOLE_PERIOD "';\n");
}

/* mseviz's kobeTS stacks every row of a procedure and year, so the scenarios are pooled, with the
 * weights that they have in `overall`. */
static void write_mseviz_years(Text *sql)
{
    text_add(sql, "CREATE VIEW mseviz_years AS SELECT procedure AS mp, statistic, name, year, "
                  "1 AS iter,\n sum(ifnull(weight, 1.0) * CASE statistic");
    for (Quadrant quadrant = 0; quadrant < KOBE_COUNT; quadrant++) {
        views_write_pattern(" WHEN '@' THEN @", QUADRANT_NAMES[quadrant], sql);
    }
    text_add(sql, " END) / sum(ifnull(weight, 1.0)) AS data, 'all' AS om\n"
                  "FROM (SELECT scenario, procedure, year, green, yellow, orange, red FROM kobe)\n"
                  " LEFT JOIN weights USING (scenario) CROSS JOIN (");
    for (Quadrant quadrant = 0; quadrant < KOBE_COUNT; quadrant++) {
        text_printf(sql, "%sSELECT '%s' AS statistic, 'P(%s)' AS name",
                    quadrant > 0 ? " UNION ALL " : "", QUADRANT_NAMES[quadrant],
                    QUADRANT_NAMES[quadrant]);
    }
    text_add(sql, ")\n GROUP BY procedure, year, statistic;\n");
}

void loop_views_write(const char *const *factors, size_t n_factors, Text *sql)
{
    static const char *const views[] = {"management", "kobe",   "performance",
                                        "overall",    "mseviz", "mseviz_years"};
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        text_printf(sql, "DROP VIEW IF EXISTS %s;\n", views[i]);
    }
    write_management(factors, n_factors, sql);
    write_kobe(factors, n_factors, sql);
    write_performance(factors, n_factors, sql);
    write_overall(sql);
    write_mseviz(sql);
    write_mseviz_years(sql);
}
