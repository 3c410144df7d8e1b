/* `glauca truth` against Stock Synthesis. */
#include "tests/support/support.h"

static bool same_model(const Table *a, size_t i, const Table *b, size_t j)
{
    return number(a, i, "steepness") == number(b, j, "steepness") &&
           word_is(cell(a, i, "catch_history"), cell(b, j, "catch_history"));
}

/* Stock Synthesis starts age 0 from its lowest length bin, which shows in total biomass. */
static size_t compare(const char *name, const char *length_cv, bool (*skips)(const Table *, size_t))
{
    static const char *const columns[] = {
        "catch",        "f", "recruits", "spawning_output", "mature_biomass", "exploitable_biomass",
        "total_biomass"};
    succeed("glauca truth blue-shark --set stock.length_cv=%s >truth.csv", length_cv);
    const Table ours = read_table("truth.csv", "year");
    const Table theirs = read_table(project_path("tests/reference/om/years.csv"), "year");
    size_t compared = 0;
    for (size_t row = 0; row < theirs.n_rows; row++) {
        if (!word_is(cell(&theirs, row, "case"), name) || (skips != NULL && skips(&theirs, row))) {
            continue;
        }
        size_t match = (size_t)number(&theirs, row, "year") - 1950;
        while (!same_model(&ours, match, &theirs, row)) {
            match += 66;
        }
        for (size_t c = 0; c < COUNT_OF(columns); c++) {
            const double expected = number(&theirs, row, columns[c]);
            if (!isnan(expected)) {
                assert_near(number(&ours, match, columns[c]), expected, c == 6 ? 2e-3 : 2e-4);
            }
        }
        compared++;
    }
    return compared;
}

TEST(every_year_matches_with_the_length_cv_that_stock_synthesis_used)
{
    assert_int_equal(compare("base", "0.002", NULL), 9 * 66);
    assert_int_equal(compare("length_cv", "0.15", NULL), 66);
}

/* That CV adds 1.3e-5 to weights, and this stock, held near collapse, magnifies it 25 times. */
static bool is_near_collapse(const Table *table, size_t row)
{
    return number(table, row, "steepness") == 0.4 &&
           word_is(cell(table, row, "catch_history"), "stable");
}

TEST(mean_lengths_match_too)
{
    assert_int_equal(compare("base", "0", is_near_collapse), 8 * 66);
}

TEST(reference_points_match)
{
    const Table theirs = read_table(project_path("tests/reference/om/reference_points.csv"), "msy");
    assert_int_equal(theirs.n_rows, 4);
    for (size_t row = 0; row < theirs.n_rows; row++) {
        succeed(
            "glauca truth blue-shark --set stock.steepness=%s --set stock.length_cv=%s >truth.csv",
            cell(&theirs, row, "steepness"),
            word_is(cell(&theirs, row, "case"), "base") ? "0" : "0.15");
        const Table ours = read_table("truth.csv", "year");
        for (size_t c = 2; c < theirs.header.cells.count; c++) {
            const char *column = theirs.header.cells.items[c];
            assert_near(number(&ours, 0, column), number(&theirs, row, column), 2e-4);
        }
    }
}

RUN_TESTS(T(every_year_matches_with_the_length_cv_that_stock_synthesis_used),
          T(mean_lengths_match_too), T(reference_points_match))
