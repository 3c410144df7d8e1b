#include "em/priors/lengths/lbb.h"
#include "tests/support/fits.h"
#include "tests/support/support.h"

#include <gsl/gsl_sort_double.h>

typedef struct {
    double linf, lc, alpha, m_k, f_k, width;
} Truth;

/* By age, in steps of a thousandth of 1/K, which shares nothing with the model's steps in length.
 */
static const char *write_exact_catch(const char *path, Truth truth, double fish, bool rounds)
{
    double caught[400] = {0};
    double total = 0;
    double alive = 1;
    for (int step = 0; step < 20000; step++) {
        const double length = -truth.linf * expm1(-0.001 * (step + 0.5));
        const double selected = 1 / (1 + exp(-truth.alpha * (length - truth.lc) / truth.linf));
        const double survival = exp(-0.0005 * (truth.m_k + selected * truth.f_k));
        caught[(size_t)(length / truth.width)] += selected * alive * survival;
        total += selected * alive * survival;
        alive *= survival * survival;
    }
    Text text = {0};
    text_add(&text, "year,length,count\n");
    for (size_t i = 0; (double)i * truth.width < truth.linf; i++) {
        const double count = fish * caught[i] / total;
        text_printf(&text, "2020,%g,%.9g\n", (double)i * truth.width,
                    rounds ? round(count) : count);
    }
    write_file(path, text_string(&text));
    text_free(&text);
    return path;
}

static LbbFit *prepare(const char *path, LbbSettings settings)
{
    LbbFit *fit = allocate(sizeof *fit);
    fit->settings = settings;
    assert_ok(lbb_prepare(fit, path, &scratch, &error));
    return fit;
}

static LbbFit *fit_lengths(const char *path, LbbSettings settings, size_t draws)
{
    LbbFit *fit = prepare(path, settings);
    assert_ok(lbb_sample(fit, draws, 1, &scratch, &error));
    assert_true(fit->has_converged);
    return fit;
}

static double median(const LbbFit *fit, size_t parameter)
{
    return fit->summaries[parameter].quantile[LEVEL_MEDIAN];
}

static const Truth USUAL = {100, 35, 30, 1.5, 1.5, 2};

TEST(the_shares_are_those_of_a_stock_that_grows_by_age)
{
    const LbbFit *fit = prepare(write_exact_catch("exact.csv", USUAL, 1, false), (LbbSettings){0});
    Sloped shares[100];
    lbb_predict(&fit->model, (double[]){100, 35, 30, 1.5, 1.5, 1}, shares);
    for (size_t i = 0; i < fit->model.seen.count; i++) {
        assert_within(shares[i].value, fit->model.seen.shares[i], 0.002);
    }
}

TEST(the_gradient_is_exact_under_every_convention)
{
    const char *path = write_exact_catch("exact.csv", (Truth){100, 35, 20, 1.5, 1, 5}, 5000, true);
    for (LbbConventions conventions = 0; conventions <= LBB_AUTHORS_2018; conventions++) {
        const LbbFit *fit =
            prepare(path, (LbbSettings){.conventions = conventions, .pile_up = PILE_UP_ESTIMATED});
        const Target target = lbb_target(&fit->model);
        assert_exact_gradient(&target);
    }
}

TEST(an_exact_catch_gives_back_linf_and_lc)
{
    static const Truth truths[] = {{100, 35, 30, 1.5, 0.375, 2},  {100, 35, 30, 1.5, 3, 1},
                                   {331.5, 152, 20, 1.5, 1.5, 3}, {80, 20, 35, 1.4, 0.2, 4},
                                   {23, 7.5, 25, 1.7, 1.4, 0.5},  {1000, 600, 60, 1.5, 0.75, 50}};
    for (size_t i = 0; i < 2 * COUNT_OF(truths); i++) {
        const Truth truth = truths[i / 2];
        const LbbFit *fit =
            fit_lengths(write_exact_catch("exact.csv", truth, 1e5, i % 2), (LbbSettings){0}, 1000);
        assert_near(median(fit, LBB_LINF), truth.linf, 0.03);
        assert_near(median(fit, LBB_LC), truth.lc, 0.03);
        assert_near(median(fit, LBB_M_K) + median(fit, LBB_F_K), truth.m_k + truth.f_k, 0.1);
    }
}

TEST(a_few_giants_do_not_decide_linf)
{
    const char *clean = read_file(write_exact_catch("exact.csv", USUAL, 1e5, true));
    write_file("giants.csv", format("%s2020,130,3\n2020,180,1\n", clean));
    assert_near(median(fit_lengths("giants.csv", (LbbSettings){0}, 1000), LBB_LINF), 100, 0.03);
}

static LbbSettings authors_settings(const Table *table, size_t row)
{
    const char *stock = cell(table, row, "stock");
    const bool is_ray = word_starts(stock, "rjc");
    return (LbbSettings){.year = (int)number(table, row, "year"),
                         .full_selection_length = is_ray ? 38 : 0,
                         .conventions = LBB_AUTHORS,
                         .linf = distribution_fixed(is_ray                       ? 101
                                                    : word_starts(stock, "Ille") ? 23
                                                                                 : 0)};
}

static const char *input_of(const Table *table, size_t row)
{
    return data_path(format("lengths/input_%s.csv", cell(table, row, "stock")));
}

TEST(the_authors_priors_are_reproduced)
{
    static const char *const columns[][2] = {{"Linf_mean", "Linf_sd"},
                                             {"Lc_mean", "Lc_sd"},
                                             {"alpha_mean", "alpha_sd"},
                                             {"MK_mean", "MK_sd"},
                                             {"FK_median", "FK_logsd"}};
    const Table table = read_table(data_path("lengths/priors.csv"), "stock");
    for (size_t row = 0; row < table.n_rows; row++) {
        const LbbFit *fit = prepare(input_of(&table, row), authors_settings(&table, row));
        for (size_t k = 0; k < COUNT_OF(columns); k++) {
            assert_near(fit->priors[k].a, number(&table, row, columns[k][0]), 1e-4);
            assert_near(fit->priors[k].b, number(&table, row, columns[k][1]), 1e-4);
        }
    }
}

TEST(the_authors_posterior_medians_are_reproduced)
{
    enum { ROWS_OF_A_FIT = 8 }; /* in the order of our outputs */
    const Table table = read_table(data_path("lengths/posteriors.csv"), "stock");
    for (size_t row = 0; row < table.n_rows; row += ROWS_OF_A_FIT) {
        LbbSettings settings = authors_settings(&table, row);
        settings.pile_up = number(&table, row, "pile") == 1 ? PILE_UP_YES : PILE_UP_NO;
        settings.conventions =
            word_is(cell(&table, row, "version"), "2018") ? LBB_AUTHORS_2018 : LBB_AUTHORS;
        const LbbFit *fit = fit_lengths(input_of(&table, row), settings, 3000);
        for (size_t i = 0; i < ROWS_OF_A_FIT; i++) {
            gsl_sort(fit->outputs[i].values, 1, fit->outputs[i].count);
            assert_within(fit->outputs[i].values[fit->outputs[i].count / 2],
                          number(&table, row + i, "median"), 0.2 * number(&table, row + i, "sd"));
        }
    }
}

TEST(the_authors_yield_and_biomass_per_recruit_are_reproduced)
{
    const Table table = read_table(data_path("lengths/derived.csv"), "stock");
    for (size_t row = 0; row < table.n_rows; row++) {
        const LbbFit *fit = prepare(input_of(&table, row), authors_settings(&table, row));
        const double values[LBB_PARAMETERS] = {
            number(&table, row, "Linf"), number(&table, row, "Lc"), number(&table, row, "alpha"),
            number(&table, row, "MK"), number(&table, row, "FK")};
        const PerRecruit now = per_recruit(values, fit->grid);
        const PerRecruit at_msy = per_recruit_at_msy(values, fit->reference_grid);
        assert_near(now.depletion, number(&table, row, "BB0"), 1e-5);
        assert_near(now.yield, number(&table, row, "YR"), 1e-5);
        assert_near(at_msy.depletion, number(&table, row, "Bmsy_B0"), 1e-5);
        assert_near(at_msy.yield, number(&table, row, "YR_ref"), 1e-5);
    }
}

#define PRIOR "glauca prior marlin-lengths --csv --set derivation.draws=1000 --set lengths.file="

static const char *shipped(void)
{
    return project_path("scenarios/priors/invented-marlin-lengths.csv");
}

TEST(order_threads_dress_and_empty_classes_change_nothing)
{
    const char *clean = succeed(PRIOR "%s", shipped());
    succeed("(echo 'Lengths of marlin'; echo 'Count;Length (cm);YEAR'; tail -n +2 %s | grep -v "
            "',0$' | sort -r | "
            "awk -F, '{printf \"%%s,0;%%s;%%s\\r\\n\", $3, $2, $1}') >dressed.csv",
            shipped());
    assert_string_equal(succeed(PRIOR "dressed.csv --threads 1"), clean);
    succeed("awk -F, -v OFS=, 'NR > 1 {$2 += 2.5} 1' %s >middles.csv", shipped());
    assert_string_equal(succeed(PRIOR "middles.csv --set lengths.length_is=midpoint"), clean);
}

TEST(the_units_of_length_and_count_change_nothing_else)
{
    succeed("awk -F, -v OFS=, 'NR > 1 {$2 *= 10; $3 /= 7} 1' %s >mm.csv", shipped());
    const LbbFit *cm = fit_lengths(shipped(), (LbbSettings){0}, 2000);
    const LbbFit *mm = fit_lengths("mm.csv", (LbbSettings){0}, 2000);
    assert_near(mm->model.sample_size, cm->model.sample_size, 0.01);
    assert_near(cm->model.sample_size, 2750, 0.4); /* the fish that were drawn */
    for (size_t k = 0; k < LBB_ESTIMATED; k++) {
        assert_within(median(mm, k) / (k <= LBB_LC ? 10 : 1), median(cm, k),
                      0.2 * cm->summaries[k].sd);
    }
}

TEST(bad_tables_are_refused_with_their_cause)
{
    static const char *const cases[][2] = {
        {"head -6", "too few length classes"},
        {"sed '20s/,[0-9]*$/,-4/'", "bad.csv:20: the count is -4, and cannot be negative"},
        {"sed '20s/,[0-9]*,/,133,/'", "the length classes are uneven"},
        {"grep -v ',1[5-9]5,'", "the length classes are uneven"},
        {"sed '20s/,[0-9]*,/,,/'", "bad.csv:20: the length is blank"},
        {"sed '$s/,[0-9]*,/,50000,/'", "more than the limit of 2000 classes"},
        {"sed -e '1s/^/stock,/' -e '2,30s/^/A,/' -e '31,$s/^/B,/'",
         "choose one with the key stock"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        succeed("%s <%s >bad.csv", cases[i][0], shipped());
        assert_exits(PRIOR "bad.csv", 2, cases[i][1]);
    }
    assert_exits(format(PRIOR "%s --set lengths.year=1999", shipped()), 2, "with fish in 1999: 0");
    assert_exits(format(PRIOR "%s --set lengths.pile_up=yes", shipped()), 2,
                 "pile_up has no effect");
    assert_exits(format(PRIOR "%s --set lengths.class_width=7", shipped()), 2,
                 "use a multiple of 5");
    assert_exits(format(PRIOR "%s --set 'lengths.linf=uniform(100, 200)'", shipped()), 2,
                 "allows none so long");
}

TEST(it_says_where_the_answer_is_only_the_prior)
{
    const Outcome wide = shell(PRIOR "%s", shipped());
    assert_contains(wide.err, "m_k is little more than its prior");
    assert_only_first_has(shell(PRIOR "%s --set lengths.linf=320", shipped()).err, wide.err,
                          "linf is little more than its prior");
    assert_contains(
        shell(PRIOR "%s --set lengths.conventions=authors", data_path("lengths/input_synLFQ8.csv"))
            .err,
        "only because that is a bound");
}

TEST(lengths_feed_the_equilibrium_route_as_their_pasted_lines_would)
{
    const char *common = "glauca prior marlin-equilibrium --csv --set traits.steepness=0.6 --set "
                         "derivation.draws=200";
    const LbbFit *fit = fit_lengths(shipped(), (LbbSettings){0}, 2000);
    const double linf = median(fit, LBB_LINF);
    const char *fed = succeed("%s --set lengths.file=%s", common, shipped());
    assert_string_equal(
        fed, succeed("%s --set fishlife.stock_linf=%.17g --set traits.selectivity_share_50=%.17g "
                     "--set traits.selectivity_share_width=%.17g",
                     common, linf, median(fit, LBB_LC) / linf, log(19) / median(fit, LBB_ALPHA)));
    assert_string_not_equal(fed, succeed("%s", common));
}

TEST(the_report_shows_the_fit_and_its_warnings)
{
    succeed("glauca prior marlin-lengths --report lengths.html --draws draws.csv");
    assert_contains(read_file("lengths.html"), "The fit to the lengths");
    assert_contains(read_file("lengths.html"), "little more than its prior");
    assert_int_equal(read_table("draws.csv", "linf").n_rows, 4000);
}

static LengthRecords records_of(const char *path)
{
    LengthRecords records;
    assert_ok(length_records_read(path, &(LengthChoices){0}, &scratch, &records, &error));
    return records;
}

TEST(a_column_for_each_year_is_the_same_as_a_row)
{
    succeed("cp %s wide.csv", project_path("tests/faults/open/lengths-by-year.csv"));
    succeed("awk -F, 'NR == 1 {print \"year,length,count\"} NR > 1 {print 2019 FS $1 FS $2; "
            "print 2020 FS $1 FS $3}' wide.csv >long.csv");
    const LengthRecords expected = records_of("long.csv");
    for (const char *const *edit =
             LIST("", "1s/,/,X/g", "1iFish by year and length", "$aA footnote", "s/$/,remark/");
         *edit != NULL; edit++) {
        succeed("sed '%s' wide.csv >edited.csv", *edit);
        const LengthRecords records = records_of("edited.csv");
        assert_int_equal(records.count, expected.count);
        for (size_t i = 0; i < records.count; i++) {
            assert_int_equal(records.items[i].year, expected.items[i].year);
            assert_near(records.items[i].length, expected.items[i].length, 0);
            assert_near(records.items[i].count, expected.items[i].count, 0);
        }
    }
    for (const char *const *heading = LIST("total", "2019"); *heading != NULL; heading++) {
        succeed("sed '1s/2020/%s/' wide.csv >bad.csv", *heading);
        assert_exits("glauca prior marlin-lengths --set lengths.file=bad.csv", 2,
                     format("bad.csv:1: the heading \"%s\"", *heading));
    }
}

RUN_TESTS(T(a_column_for_each_year_is_the_same_as_a_row),
          T(the_shares_are_those_of_a_stock_that_grows_by_age),
          T(the_gradient_is_exact_under_every_convention), T(an_exact_catch_gives_back_linf_and_lc),
          T(a_few_giants_do_not_decide_linf), T(the_authors_priors_are_reproduced),
          T(the_authors_posterior_medians_are_reproduced),
          T(the_authors_yield_and_biomass_per_recruit_are_reproduced),
          T(order_threads_dress_and_empty_classes_change_nothing),
          T(the_units_of_length_and_count_change_nothing_else),
          T(bad_tables_are_refused_with_their_cause), T(it_says_where_the_answer_is_only_the_prior),
          T(lengths_feed_the_equilibrium_route_as_their_pasted_lines_would),
          T(the_report_shows_the_fit_and_its_warnings))
