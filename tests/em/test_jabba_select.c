/* JABBA-Select, against its authors' script and against the state-space model. */
#include "tests/support/fits.h"
#include "tests/support/select_stocks.h"

#include <string.h>

/* The authors weigh males at the lengths of females. */
static const char *swordfish_weights(void)
{
    const char *points = "";
    for (int age = 0; age <= 25; age++) {
        const double length = 290.149213032 * -expm1(-0.143731667429 * (age + 1.1632500974));
        points = format("%s%s%d:%.8g", points, age > 0 ? ", " : "", age,
                        0.000128872835916 * pow(length, 2.58626960975));
    }
    return points;
}

static const char *file_of(const char *stock, const char *kind)
{
    return data_path(format("jabba-select/%s_%s.csv", stock, kind));
}

static const char *swordfish(void)
{
    return format(
        "[stock]\nmax_age = 25\nmaturity_length_50 = 173.543\nmaturity_slope = "
        "0.339332\nfecundity_exponent = 1\n"
        "[female]\nnatural_mortality = 0.2\nage_1 = -1.1632500974\nlength_1 = 0\nage_2 = "
        "999\nlength_2 = 290.149213032\n"
        "growth_k = 0.143731667429\nweight_a = 0.000128872835916\nweight_b = 2.58626960975\n"
        "[male]\nage_1 = -0.600470130133\nlength_2 = 214.220343305\ngrowth_k = 0.26600884491\n"
        "[fishery]\ncatch_weight_at_age = %s\n"
        "[model]\nengine = jabba_select\nselex = %s\nselect = %s\nsteepness = beta(19.2001, "
        "4.800025)\n"
        "mortality_scale = gamma(25, 25)\nk = lognormal(89442.7, 1.268636)\ninitial_depletion = "
        "lognormal(0.998752, 0.049969)\n"
        "process_precision = gamma(0.001, 0.001)\nearly_process_sd = 0.01\nfirst_process_year = "
        "1979\nfixed_sd = 0.3\n"
        "extra_sd = 0\ncatchability = flat\ndepletion_floor = 0.01\nsoft_bounds = yes\nsoft_floor "
        "= 0.03\ndepletion_ceiling = 1.2\n",
        swordfish_weights(), file_of("swordfish", "selex"), file_of("swordfish", "select"));
}

static const char *kob(void)
{
    return read_file(project_path("scenarios/fits/kob.ini"));
}

/* Its text, after an edit by sed. */
static const char *edited(const char *text, const char *script)
{
    return succeed("sed -e '%s' %s", script, write_file("original.ini", text));
}

static const char *kob_by_maturity(void)
{
    return edited(kob(), "/^share_q/d; /^selectivity_width/d; "
                         "s/^selectivity_length_50.*/selectivity_at_age = 2:0, 3:1/");
}

static const char *options_of(const char *stock)
{
    return format(
        "--catch %s --cpue %s %s", file_of(stock, "catch"), file_of(stock, "cpue"),
        word_is(stock, "kob")
            ? format("--se %s", file_of(stock, "se"))
            : "--indices "
              "US_2,CAN_ERLY_5,CAN_LATE_4,JPN_ERLY_5,JPN_MID_6,JPN_LATE_7,PORT_8,MOR_10,Age-5+");
}

static const char *fit(const char *stock, const char *text, const char *options)
{
    return succeed("glauca fit --csv --config %s %s %s", write_file("case.ini", text),
                   options_of(stock), options);
}

static Table reference(const char *name)
{
    return read_table(project_path(format("tests/reference/jabba-select/%s.csv", name)), "case");
}

/* The model's terms need only the names of the series. */
static const JabbaSelect *terms_of(const char *stock, const char *text)
{
    Observations *data = allocate(sizeof *data);
    const Words fleets =
        read_table(file_of(stock, "catch"), word_is(stock, "kob") ? "Year" : "Yr").header.cells;
    const Words indices =
        read_table(file_of(stock, "cpue"), word_is(stock, "kob") ? "Year" : "Yr").header.cells;
    *data = (Observations){
        1, 1, indices.count - 1, {1}, .n_fleets = fleets.count - 1, .fleet_catches = {{1}}};
    for (size_t i = 1; i < fleets.count; i++) {
        (void)snprintf(data->fleet_names[i - 1], MAX_SERIES_NAME, "%s", fleets.items[i]);
    }
    for (size_t i = 1; i < indices.count; i++) {
        (void)snprintf(data->names[i - 1], MAX_SERIES_NAME, "%s", indices.items[i]);
    }
    const JabbaSelect *terms = select_terms(data, &config_from(text)->model, &scratch, &error);
    assert_ok(terms != NULL);
    return terms;
}

static size_t check_prior(const char *name, const JabbaSelect *terms)
{
    const JointPrior *prior = &terms->prior;
    const Table table = reference("prior");
    size_t count = 0;
    for (size_t row = 0; row < table.n_rows; row++) {
        const char *quantity = cell(&table, row, "quantity");
        const size_t s = word_starts(quantity, "ratio_") ? (size_t)(quantity[6] - '1') : 0;
        const RateRatio ratio = terms->selection.rates[s];
        const char *const *names =
            LIST("mean_log_Hmsy", "mean_log_m", "var_log_Hmsy", "var_log_m", "cov_log_Hmsy_log_m",
                 format("ratio_%zu_mean", s + 1), format("ratio_%zu_sd", s + 1));
        const double values[] = {prior->log_rate.mean,
                                 prior->log_m.mean,
                                 pow(prior->log_rate.sd, 2),
                                 pow(prior->log_m.sd, 2),
                                 prior->correlation * prior->log_rate.sd * prior->log_m.sd,
                                 ratio.mean,
                                 ratio.mean * ratio.cv};
        for (size_t i = 0; word_is(cell(&table, row, "case"), name) && i < COUNT_OF(values); i++) {
            if (word_is(quantity, names[i])) { /* the SD of 1,000 draws is itself uncertain by 3% */
                const double expected = number(&table, row, "value");
                assert_within(values[i], expected,
                              3 * (i + 1 < COUNT_OF(values) ? number(&table, row, "mc_error")
                                                            : 0.03 * expected));
                count++;
            }
        }
    }
    return count;
}

TEST(the_prior_has_the_moments_of_the_authors_draws)
{
    assert_int_equal(check_prior("kob", terms_of("kob", kob())), 7);
    assert_int_equal(check_prior("kob_maturity", terms_of("kob", kob_by_maturity())), 5);
    assert_int_equal(check_prior("swordfish", terms_of("swordfish", swordfish())), 15);
}

TEST(the_ratios_of_biomass_are_the_authors)
{
    static const size_t index_with[][6] = {{0, 1}, {6, 0, 1, 3, 7, 8}}; /* each selectivity */
    const JabbaSelect *terms[] = {terms_of("kob", kob()), terms_of("swordfish", swordfish())};
    const Table table = reference("eb_sb");
    for (size_t row = 0; row < table.n_rows; row++) {
        const size_t which = word_is(cell(&table, row, "case"), "swordfish") ? 1 : 0;
        const size_t k = index_with[which][(size_t)number(&table, row, "selectivity") - 1];
        assert_near(
            biomass_ratio_at(&terms[which]->selection.seen[k], number(&table, row, "depletion")),
            number(&table, row, "fitted"), 1e-3);
    }
    assert_int_equal(table.n_rows, 80);
    const BiomassRatio flat = terms_of("kob", kob_by_maturity())->selection.seen[0];
    assert_near(flat.middle, 1, 1e-9);
    assert_true(flat.slope == 0);
}

/* The reference is conditional on 1,000 draws of the prior, whose own error moves it by about this
 * share of its SD. */
#define PRIOR_ERROR 0.032

static void check_posterior(const char *name, const char *csv, const char *first)
{
    const char *const names[][2] = {{"SB0", "k"},
                                    {"Hmsy_1", format("hmsy%s", first)},
                                    {"m", "m"},
                                    {"MSY_1", format("msy%s", first)},
                                    {"SBmsy", "b_msy"},
                                    {"MSY_last", "msy"},
                                    {"SB_SB0_last", "depletion"},
                                    {"SB_SBmsy_last", "b_bmsy"},
                                    {"H_Hmsy_last", "f_fmsy"},
                                    {"process_sd", "process_sd"}};
    const Table table = reference("posteriors");
    size_t count = 0;
    for (size_t row = 0; row < table.n_rows; row++) {
        if (!word_is(cell(&table, row, "case"), name)) {
            continue;
        }
        const char *const *pair = names[count++];
        const double sd = number(&table, row, "sd");
        const double noise =
            sd * sqrt(1 / number(&table, row, "ess") + 1 / 4000.0 + pow(PRIOR_ERROR, 2));
        assert_string_equal(cell(&table, row, "quantity"), pair[0]);
        assert_within(summary_cell(csv, pair[1], "mean"), number(&table, row, "mean"), 3.5 * noise);
        assert_near(summary_cell(csv, pair[1], "q97.5") - summary_cell(csv, pair[1], "q2.5"),
                    number(&table, row, "q97.5") - number(&table, row, "q2.5"), 0.1);
    }
    assert_int_equal(count, COUNT_OF(names));
}

TEST(the_posteriors_are_those_of_the_reference)
{
    check_posterior("kob", fit("kob", kob(), ""), "_S1");
    check_posterior("kob_maturity", fit("kob", kob_by_maturity(), ""), "");
    check_posterior("swordfish", fit("swordfish", swordfish(), ""), "_S1");
}

TEST(a_table_of_fecundity_can_stand_for_maturity)
{
    const char *weights = "s/^fecundity_exponent.*/weight_at_age = 0:1, 20:21/";
    const JointPrior mature =
        terms_of("kob", edited(kob(), "s/^fecundity_exponent.*/&\\nweight_at_age = 0:1, 20:21/"))
            ->prior;
    const JointPrior fecund =
        terms_of(
            "kob",
            edited(kob(), format("%s; s/^maturity_at_age.*/fecundity_at_age = 2:0, 3:400, 20:2100/",
                                 weights)))
            ->prior;
    assert_near(fecund.log_rate.mean, mature.log_rate.mean, 1e-9);
    assert_near(fecund.log_m.mean, mature.log_m.mean, 1e-6);
}

#define FAST "--set model.sampler=fast"

static const char *kob_by_files(void)
{
    return edited(kob(), "/^.fleet/,/^.model/{/^.model/!d}; /^share_q/d; /^size_at/d");
}

TEST(the_authors_files_say_what_the_keys_say)
{
    const char *by_keys = fit("kob", kob(), FAST);
    const char *by_files = fit("kob", kob_by_files(),
                               format(FAST " --set model.selex=%s --set model.select=%s",
                                      file_of("kob", "selex"), file_of("kob", "select")));
    for (const char *const *name = LIST("msy", "depletion", "hmsy_S1", "eb_sb_A1.S2", "q_A2.S2");
         *name != NULL; name++) {
        assert_near(summary_cell(by_files, *name, "mean"), summary_cell(by_keys, *name, "mean"),
                    0.02);
    }
    assert_near(summary_cell(by_files, "q_A2.S1", "mean"),
                summary_cell(by_files, "q_A2.S2", "mean"), 1e-5);
}

TEST(series_that_match_no_selectivity_are_refused_by_name)
{
    const char *const by_keys[][2] = {
        {"s/fleet.S2/fleet.S3/; s/= S2/= S3/", "the catch \"S2\" has no fleet"},
        {"/^.index.A2.S2/,+1d", "the index \"A2.S2\" has none"},
        {"s/index.A2.S2/index.A3/", "[index.A3] matches no index"},
        {"s/^share_q.*/share_q = A1.S1 + A1.S3/", "share_q names \"A1.S3\""},
        {"s/^share_q.*/share_q = A1.S1, A1.S2/", "in a group by itself"},
        {"s/^process_precision.*/process_sd = 0/", "needs process error"}};
    for (size_t i = 0; i < COUNT_OF(by_keys); i++) {
        assert_exits(format("glauca fit --config %s %s",
                            write_file("case.ini", edited(kob(), by_keys[i][0])),
                            options_of("kob")),
                     2, by_keys[i][1]);
    }
    const char *const by_files[][3] = {
        {"", "s/\"S2\"/\"S9\"/", "catch \"S2\" has no row"},
        {"", "/A1.S2/d", "index \"A1.S2\" has no row"},
        {"", "s/\"A1.S2\",2/\"A1.S2\",3/",
         "select.csv:5: \"A1.S2\" needs a Selectivity from 1 to 2"},
        {"", "s/TRUE,FALSE/yes,FALSE/", "write TRUE or FALSE"},
        {"s/,500.0[0-9]*/,5000/; s/,573/,5730/", "", "in the same unit"},
        {"s/^\"SL.desc\",NA/\"SL.desc\",900/", "", "leave all three blank"},
        {"1s/S1/S3/", "", "out of its place"},
        {"s/SL95/SL90/", "", "\"SL90\" is no parameter"}};
    write_file("case.ini", kob_by_files());
    for (size_t i = 0; i < COUNT_OF(by_files); i++) {
        succeed("sed '%s' %s >selex.csv; sed '%s' %s >select.csv", by_files[i][0],
                file_of("kob", "selex"), by_files[i][1], file_of("kob", "select"));
        assert_exits(format("glauca fit --config case.ini --set model.selex=selex.csv --set "
                            "model.select=select.csv %s",
                            options_of("kob")),
                     2, by_files[i][2]);
    }
}

/* Computed apart from glauca, at a steepness of 0.6, with sizes in January and no least age of
 * maturity. */
TEST(spawning_need_not_follow_weight)
{
    const double expected[][2] = {{0.220, 0.68}, {0.158, 0.93}};
    const Observations data = {1, 1, .catches = {1}};
    for (int exponent = 0; exponent <= 1; exponent++) {
        const Scenario *scenario = blue_shark(
            0, STAGE_TRUTH,
            LIST("stock.steepness=0.6", format("stock.fecundity_exponent=%d", exponent)));
        FitConfig *config = config_from(
            format("%s\n[model]\nengine = jabba_select\nsteepness = 0.6\n",
                   succeed("sed -n '/^\\[stock/,/^\\[catch/p' %s | sed '$d; /^steepness/d'",
                           project_path("scenarios/blue-shark.ini"))));
        select_settings(&config->model)->life.fecundity_exponent = exponent;
        const JointPrior *prior = &select_terms(&data, &config->model, &scratch, &error)->prior;
        const StockState *at_msy = &scenario->stated.at_msy;
        assert_near(exp(prior->log_rate.mean), at_msy->yield / at_msy->biomass[BIOMASS_MATURE],
                    2e-3);
        select_settings(&config->model)->life.caught_in_january = true;
        select_settings(&config->model)->life.first_mature_age = 1;
        prior = &select_terms(&data, &config->model, &scratch, &error)->prior;
        assert_near(exp(prior->log_rate.mean), expected[exponent][0], 0.01);
        assert_near(exp(prior->log_m.mean), expected[exponent][1], 0.01);
    }
}

/* One index, and the same one in two halves that share everything, are one model. */
TEST(indices_that_share_their_q_and_error_are_one_index)
{
    const char *whole = "year,catch,index\n";
    const char *halves = "year,catch,index_a,index_b\n";
    for (int t = 0; t < 24; t++) {
        const double value = 50 * exp(-0.04 * t + 0.15 * sin(2.3 * t));
        whole = format("%s%d,%d,%.3f\n", whole, 1990 + t, 20 + 4 * t, value);
        halves = format(t < 15 ? "%s%d,%d,%.3f,\n" : "%s%d,%d,,%.3f\n", halves, 1990 + t,
                        20 + 4 * t, value);
    }
    for (const char *const *q =
             LIST("catchability=flat_log", "catchability=flat", "q=lognormal(0.05,0.3)");
         *q != NULL; q++) {
        const char *command = format(
            "glauca fit --csv --engine state_space --set 'model.%s' --set model.draws=1000", *q);
        const char *one = succeed("%s %s", command, write_file("whole.csv", whole));
        const char *two =
            succeed("%s %s --set 'model.share_q=index_a + index_b' --set model.share_variance=all",
                    command, write_file("halves.csv", halves));
        const char *const names[][2] = {{"depletion", "depletion"},
                                        {"k", "k"},
                                        {"q", "q_index_b"},
                                        {"extra_sd", "extra_sd_index_b"}};
        for (size_t i = 0; i < COUNT_OF(names); i++) {
            assert_within(summary_cell(two, names[i][1], "mean"),
                          summary_cell(one, names[i][0], "mean"),
                          0.12 * summary_cell(one, names[i][0], "sd"));
        }
    }
    assert_exits("glauca fit halves.csv --engine state_space --set model.share_q=all --set "
                 "index.index_b.catchability=flat",
                 2, "different priors");
}

/* With one sex that is caught as it matures, little sets the model apart from the truth. */
TEST(a_study_scores_it_in_the_biomasses_of_the_truth)
{
    write_file("study.ini",
               "[study]\nreplicates = 2\nstatus_biomass = mature_biomass, total_biomass\n"
               "[stock]\nsteepness = 0.7\nlog_r0 = 7\nmax_age = 12\nfemale_fraction = "
               "1\nmaturity_length_50 = 55\nmaturity_slope = 0.3\nfecundity_exponent = 1\n"
               "[female]\nnatural_mortality = 0.3\nage_1 = -0.5\nlength_1 = 0\nage_2 = "
               "999\nlength_2 = 100\ngrowth_k = 0.3\nweight_a = 1e-5\nweight_b = 3\n"
               "[fishery]\nfirst_year = 1971\nlast_year = 2020\nselectivity_length_50 = "
               "60\nselectivity_width = 10\n"
               "[catch.a]\ntonnes = 1971:0, 2000:900, 2020:900\n[observation]\ncv_cpue = 0.03\n"
               "[model.S]\nengine = jabba_select\nsampler = fast\nsteepness = 0.7\nfixed_sd = "
               "0.03\nprocess_sd = 0.01\n[prior.P]\n");
    succeed("glauca run study.ini --db study.db");
    for (const char *const *name =
             LIST("msy", "depletion", "k", "b_bmsy", "f_fmsy", "b_msy", "f_msy");
         *name != NULL; name++) {
        const char *of = format("FROM mare WHERE quantity = '%s'", *name);
        assert_within(query("study.db", format("SELECT max(mare) %s", of)).number, 0, 0.1);
        assert_within(
            query("study.db", format("SELECT max(abs(mare - mare_of_median)) %s", of)).number, 0,
            0.01);
    }
}

RUN_TESTS(T(the_prior_has_the_moments_of_the_authors_draws),
          T(the_ratios_of_biomass_are_the_authors), T(the_posteriors_are_those_of_the_reference),
          T(the_authors_files_say_what_the_keys_say),
          T(series_that_match_no_selectivity_are_refused_by_name),
          T(spawning_need_not_follow_weight), T(a_table_of_fecundity_can_stand_for_maturity),
          T(indices_that_share_their_q_and_error_are_one_index),
          T(a_study_scores_it_in_the_biomasses_of_the_truth))
