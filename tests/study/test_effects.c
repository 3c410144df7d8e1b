/* Every key of a study, in several kinds of study: a list is refused, and one value gets a warning,
 * if and only if two values give the same results on the same random numbers. */
#include "base/config/needs.h"
#include "results/loop/projections.h"
#include "study/design/digests.h"
#include "study/design/kind.h"
#include "tests/support/support.h"

#include <stdlib.h>

static const char STOCK[] =
    "[study]\nreplicates = 1\n[stock]\nsteepness = 0.7\nmax_age = 6\n[fishery]\nfirst_year = 2001\n"
    "last_year = 2014\n[catch.a]\ntonnes = 2001:100, 2008:1300, 2014:500\n[observation]\n"
    "cv_cpue = 0.05\n[model.M]\n[prior.P]\nr = lognormal(0.5, 0.5)\n";

#define SIZE "stock.log_r0=5;"
#define CURVES                                                                                     \
    "stock.maturity_length_50=150;stock.maturity_slope=0.1;female.natural_mortality=0.36;"         \
    "female.age_1=0;female.length_1=60;female.age_2=10;female.length_2=210;female.growth_k=0.65;"  \
    "female.weight_a=5.4e-7;female.weight_b=3.58;fishery.selectivity_length_50=140;"               \
    "fishery.selectivity_width=25;"
#define PLAIN SIZE CURVES
#define TABLES                                                                                     \
    SIZE                                                                                           \
        "stock.mortality_at_age=0.36;stock.weight_at_age=0:2,6:100;stock.maturity_at_age=1:0,3:1;" \
        "fishery.selectivity_at_age=0:0,2:1;fishery.catch_weight_at_age=0:9,6:100;"
#define FLEETS                                                                                     \
    PLAIN "fleet.A.selectivity_at_age=0:0,2:1;fleet.A.initial_f=0.01;fleet.A.f_share=1;"           \
          "fleet.B.selectivity_at_age=2:0,4:1;fleet.B.initial_f=0;fleet.B.f_share=1;"
#define INDICES                                                                                    \
    PLAIN "index.A.cpue_timing=0.2;index.A.cpue_units=numbers;index.B.cpue_timing=0.7;"            \
          "index.B.cpue_units=biomass;"
#define LOOP PLAIN "management.years=7;management.interval=2;"
#define ENGINE(name) PLAIN "estimator.engine=" name ";"

/* Two values of a key, and what else it needs before it can matter. */
typedef struct {
    const char *key, *first, *second, *with;
} Case;

// clang-format off
static const Case OF_STOCK[] = {
    {"stock.steepness", "0.6", "0.8", ""}, {"stock.log_r0", "5.2", "6", ""},
    {"stock.recruitment", "ricker", "hockey_stick", ""},
    {"stock.recruitment_shape", "1.2", "2", "stock.recruitment=shepherd"},
    {"stock.recruitment_floor", "0.1", "0.2", "stock.recruitment=hockey_stick"},
    {"stock.recruitment_sd", "0.1", "0.2", ""},
    {"stock.recruitment_sd", "0.1", "0.2", "cohorts.recruitment_deviations=0.1"},
    {"stock.recruitment_autocorrelation", "0.3", "0.6", "stock.recruitment_sd=0.1"},
    {"stock.max_age", "5", "8", ""}, {"stock.length_cv", "0.05", "0.1", ""},
    {"stock.female_fraction", "0.4", "0.6", ""}, {"stock.first_mature_age", "2", "3", ""},
    {"stock.maturity_length_50", "140", "160", ""}, {"stock.maturity_slope", "0.05", "0.2", ""},
    {"stock.fecundity", "2", "3", ""}, {"stock.fecundity_exponent", "0.5", "1", ""},
    {"stock.breeding_cycle", "2", "3", ""}, {"stock.spawning_time", "0.2", "0.5", ""},
    {"stock.mortality_multiplier", "0.9", "1.1", ""}, {"stock.mortality_at_age", "0.3", "0.4", ""},
    {"stock.weight_at_age", "40", "60", ""}, {"stock.maturity_at_age", "1:0,3:1", "1:0,4:1", ""},
    {"stock.fecundity_at_age", "1:0,3:1", "1:0,4:1", "study.status_biomass=spawning_output"},
    {"female.natural_mortality", "0.3", "0.4", ""}, {"female.age_1", "-0.2", "0.2", ""},
    {"female.length_1", "50", "70", ""}, {"female.age_2", "8", "12", ""},
    {"female.length_2", "205", "220", ""}, {"female.growth_k", "0.6", "0.7", ""},
    {"female.growth_shape", "0.8", "1.2", ""}, {"female.weight_a", "6e-7", "7e-7", ""},
    {"female.weight_b", "3.6", "3.7", ""},
    {"male.growth_k", "0.6", "0.7", ""}, {"male.growth_k", "0.6", "0.7", "stock.female_fraction=1"},
    {"fishery.first_year", "2000", "2002", ""}, {"fishery.last_year", "2012", "2013", ""},
    {"fishery.initial_f", "0.02", "0.05", ""}, {"fishery.catch_scale", "0.8", "0.9", ""},
    {"fishery.selectivity", "logistic", "domed", "fishery.descent_length_50=230;fishery.descent_width=30"},
    {"fishery.selectivity_length_50", "120", "150", ""}, {"fishery.selectivity_width", "20", "30", ""},
    {"fishery.descent_length_50", "220", "230", "fishery.selectivity=domed;fishery.descent_width=30"},
    {"fishery.descent_width", "20", "30", "fishery.selectivity=domed;fishery.descent_length_50=230"},
    {"fishery.selectivity_at_age", "0.5", "0.8", ""}, {"fishery.catch_weight_at_age", "50", "70", ""},
    {"fishery.retention_at_age", "0.8", "0.9", ""},
    {"fishery.discard_mortality", "0.2", "0.5", "fishery.retention_at_age=0.8"},
    {"fishery.f_share", "2", "3", "fleet.C.selectivity_at_age=1:0,3:1;fleet.D.selectivity_at_age=1;fleet.D.f_share=1"},
    {"fishery.bycatch_f", "0.01", "0.02", "fleet.C.selectivity_at_age=1:0,3:1;fleet.D.selectivity_at_age=1;fleet.D.f_share=1"},
    {"fishery.pope", "no", "yes", ""},
    {"cohorts.recruitment_deviations", "0.1", "0.2", ""},
    {"cohorts.keep_deviations", "yes", "no", "cohorts.recruitment_deviations=0.2"},
    {"cohorts.initial_numbers", "50", "60", ""}, {"cohorts.initial_deviations", "0.1", "0.2", ""},
    {"cohorts.initial_deviations", "0.1", "0.2", "cohorts.initial_state=equilibrium"},
    {"cohorts.initial_state", "given", "drawn", "stock.recruitment_sd=0.1"},
    {"cohorts.initial_recruitment", "1.1", "1.2", ""}, {"cohorts.reference_recruitment", "1.1", "1.2", ""},
    {"catch.a.tonnes", "300", "400", ""}, {"catch.a.f", "0.1", "0.2", ""},
    {"catch.a.f_over_fmsy", "0.5", "1", ""},
};

static const Case OF_SIZE[] = {
    {"conditioning.depletion", "0.5", "0.7", ""}, {"conditioning.depletion_year", "2010", "2012", ""},
    {"conditioning.keep_uncertainty", "yes", "no", ""},
    {"conditioning.steepness", "0.6", "uniform(0.5,0.9)", ""}, {"conditioning.mortality_scale", "1.1", "1.2", ""},
    {"conditioning.recruitment_sd", "0.1", "0.2", ""}, {"conditioning.initial_f", "0.01", "0.02", ""},
    {"conditioning.extra_sd", "0.1", "0.2", "observation.cpue_values=2005:1,2008:0.8,2011:0.7"},
    {"observation.reported_fraction", "0.5", "0.8", ""},
};

static const Case OF_DATA[] = {
    {"observation.cv_catch", "0.1", "0.2", ""}, {"observation.reported_fraction", "0.5", "0.8", ""},
    {"observation.convert_cv", "no", "yes", ""},
    {"observation.bias_correct_catch", "yes", "no", "observation.cv_catch=0.2"},
    {"observation.bias_correct_cpue", "no", "yes", ""},
    {"observation.report_discards", "no", "yes", "fishery.retention_at_age=0.8"},
    {"observation.cv_cpue", "0.1", "0.2", ""}, {"observation.cpue_autocorrelation", "0.3", "0.6", ""},
    {"observation.cpue_power", "0.5", "0.8", ""}, {"observation.cpue_creep", "0.01", "0.02", ""},
    {"observation.cpue_first_year", "2003", "2005", ""}, {"observation.cpue_first_year", "1980", "1990", ""},
    {"observation.cpue_last_year", "2010", "2012", ""}, {"observation.cpue_last_year", "2030", "2040", ""},
    {"observation.cpue_interval", "2", "3", ""}, {"observation.cpue_se", "0.1", "0.2", ""},
    {"observation.cpue_se_multiplier", "2", "3", "observation.cpue_se=0.1"},
    {"observation.cpue_catchability", "2", "3", ""}, {"observation.cpue_units", "numbers", "spawning_output", ""},
    {"observation.cpue_timing", "0.1", "0.9", ""}, {"observation.cpue_gaps", "2003:2004", "2007:2009", ""},
    {"observation.cpue_selectivity", "0:0,2:1", "0:0,4:1", ""}, {"observation.cpue_weight", "0:9,6:50", "0:1,6:50", ""},
    {"study.seed", "2", "3", ""}, {"study.status_biomass", "total_biomass", "exploitable_biomass", ""},
};

#define LESLIE "prior.P.r=normal(leslie,0.2)"
#define DERIVED "prior.P.r=lognormal(derived,derived_sd);derived.derived_draws=8"
#define STATED DERIVED ";prior.P.derived_hmsy=0.2;prior.P.derived_sd=0.3;prior.P.derived_m=1.5;estimator.shape=uniform(0,2)"
static const Case OF_PRIORS[] = {
    {"leslie.first_breeding_age", "2", "3", LESLIE}, {"leslie.last_age", "4", "5", LESLIE},
    {"derived.derived_draws", "9", "12", DERIVED},
    {"derived.derived_biomass", "total_biomass", "mature_biomass", DERIVED},
    {"derived.mortality_log_sd", "0.1", "0.3", DERIVED}, {"derived.growth_log_sd", "0.05", "0.2", DERIVED},
    {"derived.maturity_log_sd", "0.05", "0.2", DERIVED}, {"derived.selectivity_log_sd", "0.05", "0.2", DERIVED},
    {"prior.P.r", "0.4", "uniform(0.1, 0.9)", ""}, {"prior.P.steepness", "0.6", "0.8", ""},
    {"prior.P.pinned", "0.3", "0.4", "prior.P.r=normal(pinned,0.2)"},
    {"prior.P.leslie_p0", "steepness", "1", LESLIE}, {"prior.P.scale", "0.5", "0.8", LESLIE},
    {"prior.P.steepness_error", "-0.1", "0.1", DERIVED}, {"prior.P.derived_hmsy", "0.1", "0.3", STATED},
    {"prior.P.derived_sd", "0.2", "0.4", STATED}, {"prior.P.derived_m", "1.2", "2", STATED},
    {"prior.P.steepness_error", "-0.1", "0.1", "prior.P.r=normal(leslie,0.2);prior.P.steepness=normal(stock,0.1)"},
    {"prior.P.mortality_error", "-0.1", "0.1", "prior.P.r=normal(leslie,0.2)"}, {"prior.P.mortality_error", "-0.1", "0.1", DERIVED},
    {"prior.P.width", "0.1", "0.2", "prior.P.r=normal(0.5,width)"},
};

#define POSTERIOR "estimator.inference=posterior;estimator.warmup=50;estimator.draws=20;estimator.chains=1;estimator.max_depth=3"
static const Case OF_MODELS[] = {
    {"estimator.engine", "quadrature", "ml", ""},
    {"estimator.k_over_max_catch", "loguniform(2, 5)", "loguniform(9, 30)", ""},
    {"estimator.k", "loguniform(3000, 6000)", "loguniform(12000, 30000)", ""},
    {"estimator.msy_over_max_catch", "lognormal(0.6, 0.6)", "lognormal(2, 0.6)", ""},
    {"estimator.recruitment_sd", "0.1", "0.2", ""},
    {"estimator.chains", "2", "3", ""}, {"estimator.max_rhat", "1", "900", ""},
    {"estimator.intervals", "yes", "no", ""}, {"estimator.shape", "0.2", "0.5", ""},
    {"estimator.m", "1.2", "1.5", ""}, {"estimator.bmsy_over_k", "0.4", "0.45", ""},
    {"estimator.initial_depletion", "0.8", "0.9", ""},
    {"estimator.precision", "gamma(2, 0.1)", "gamma(4, 0.01)", ""},
    {"estimator.log_q", "uniform(-20, -11)", "uniform(-8, 0)", ""},
    {"estimator.tolerance", "0.0005", "0.01", ""}, {"estimator.iterations", "500", "600", ""},
    {"estimator.burn_in", "150", "200", ""}, {"estimator.thin", "2", "3", ""},
    {"estimator.warmup", "60", "200", POSTERIOR}, {"estimator.draws", "30", "40", ""},
    {"estimator.target_acceptance", "0.6", "0.8", POSTERIOR}, {"estimator.max_depth", "1", "2", POSTERIOR},
    {"estimator.curve", "pella_tomlinson", "fletcher_schaefer", "estimator.m=1.3"},
    {"estimator.r_m_correlation", "0.3", "0.6", "estimator.m=lognormal(1.5,0.2)"},
    {"estimator.depletion_limit", "0.6", "0.9", ""}, {"estimator.depletion_floor", "0.01", "0.1", ""},
    {"estimator.soft_bounds", "no", "yes", ""},
    {"estimator.depletion_ceiling", "1", "1.05", "estimator.soft_bounds=yes"},
    {"estimator.soft_floor", "0.4", "0.5", "estimator.soft_bounds=yes"},
    {"estimator.first_process_year", "2004", "2008", "estimator.early_process_sd=0.01"},
    {"estimator.plus_group", "yes", "no", ""}, {"estimator.size_at", "mid_year", "january", ""},
    {"estimator.bias_correct", "no", "yes", ""},
    {"estimator.process_precision", "gamma(4, 0.02)", "gamma(4, 0.04)", ""},
    {"estimator.process_sd", "0.05", "0.1", ""}, {"estimator.process_sd_ceiling", "0.03", "0.04", ""},
    {"estimator.early_process_sd", "0.01", "0.2", "observation.cpue_first_year=2005"},
    {"estimator.fixed_sd", "0.05", "0.2", ""}, {"estimator.extra_sd", "0.05", "0.2", ""},
    {"estimator.extra_sd_ceiling", "0.03", "0.04", ""}, {"estimator.extra_error", "variance", "scaled_sd", ""},
    {"estimator.catchability", "flat", "plug_in", ""},
    {"estimator.q", "lognormal(0.0001, 1)", "lognormal(0.0002, 1)", ""},
    {"estimator.catch_error", "exact", "lognormal", ""},
    {"estimator.catch_sd", "0.05", "0.2", "estimator.catch_error=lognormal"},
    {"estimator.f_sd", "normal(0, 0.3)", "normal(0, 0.8)", "estimator.catch_error=estimated_f"},
    {"estimator.depletion_year", "2008", "2010", "estimator.depletion=lognormal(0.6,0.2)"},
    {"estimator.depletion", "lognormal(0.6, 0.2)", "lognormal(0.8, 0.2)", "estimator.depletion_year=2010"},
    {"estimator.sampler", "full", "fast", ""}, {"estimator.study_error", "0.005", "0.1", ""},
    {"estimator.inference", "mode", "posterior", POSTERIOR}, {"estimator.starts", "1", "6", ""},
    {"estimator.steepness", "0.6", "0.8", ""}, {"prior.P.steepness", "0.6", "0.8", ""},
    {"estimator.r0", "loguniform(2e5, 3e5)", "loguniform(4e5, 1e6)", ""}, {"estimator.initial_f", "0.02", "0.05", ""},
    {"estimator.mortality_scale", "0.8", "1.2", ""}, {"estimator.growth_scale", "0.8", "1.2", ""},
    {"estimator.maturity_scale", "0.8", "1.1", ""}, {"estimator.selectivity_scale", "0.8", "1.1", ""},
    {"estimator.steps", "3", "4", ""}, {"estimator.spawning_step", "1", "2", ""},
    {"estimator.recruit_age", "1", "2", ""}, {"estimator.cv", "0.1", "0.2", ""},
    {"estimator.relative_q", "uniform(0.01, 0.05)", "uniform(0.5, 10)", ""},
    {"estimator.use_se", "no", "yes", "observation.cpue_se=2001:0.1,2004:0.3,2008:0.2,2011:0.1,2014:0.3"},
    {"estimator.recruitment_cv", "1", "2", ""}, {"estimator.mortality_cv", "1", "2", ""},
    {"estimator.recruitment_autocorrelation", "0.3", "0.6", "estimator.recruitment_cv=1"},
    {"estimator.mortality_autocorrelation", "0.3", "0.6", "estimator.mortality_cv=1"},
    {"estimator.age_50", "1.5", "2.5", ""}, {"estimator.age_dispersion", "0.5", "1", ""},
    {"estimator.season_start", "1", "2", ""}, {"estimator.season_end", "1", "2", ""},
    {"estimator.effort_cv", "5", "8", ""}, {"estimator.effort_autocorrelation", "0.2", "0.7", "estimator.effort_cv=5"},
    {"estimator.catchability_cv", "1", "2", ""},
    {"estimator.catchability_autocorrelation", "0.3", "0.6", "estimator.catchability_cv=1"},
    {"estimator.catch_cv", "0.5", "2", ""}, {"estimator.catch_autocorrelation", "0.3", "0.6", ""},
    {"estimator.cpue_cv", "1", "3", ""}, {"estimator.cpue_autocorrelation", "0.3", "0.6", ""},
};

#define RAMP "procedure.X.rule=ramp"
#define QUOTAS "fleet.A.f_share=1;fleet.B.f_share=1;fleet.B.selectivity_length_50=100;quota.B.share=1"
static const Case OF_LOOPS[] = {
    {"management.years", "5", "6", ""}, {"management.interval", "1", "4", ""},
    {"management.data_gap", "2", "3", ""}, {"management.initial_tac", "300", "400", ""},
    {"management.misreporting", "continues", "stops", "observation.reported_fraction=0.5"},
    {"management.overage", "0.1", "0.2", ""}, {"management.implementation_sd", "0.1", "0.2", ""},
    {"management.max_f", "0.01", "0.02", ""}, {"management.future_recruitment", "0.5", "0.8", ""},
    {"management.future_mortality", "1.1", "1.2", ""},
    {"management.index_lapse", "0", "3", "index.A.cv_cpue=0.1;index.B.cpue_se=2002:0.1,2006:0.1,2013:0.1;" RAMP},
    {"management.limit_b_bmsy", "0.1", "9", ""}, {"management.limit_depletion", "0.01", "1", ""},
    {"management.yearly_rows", "yes", "no", ""}, {"procedure.X.rule", "gb_slope", "itarget", ""},
    {"management.multiplier", "0.5", "0.8", ""},
    {"management.max_increase", "0.01", "0.02", "management.initial_tac=10;management.multiplier=3"},
    {"management.max_decrease", "0.01", "0.02", "management.initial_tac=1000;management.multiplier=0.3"},
    {"management.min_tac", "2000", "3000", ""}, {"management.max_tac", "20", "30", ""},
    {"management.catch_years", "2", "9", "procedure.X.rule=constant_catch"},
    {"management.tonnes", "200", "300", "procedure.X.rule=constant_catch"},
    {"management.slope_years", "3", "7", ""}, {"management.slope_gain", "0.2", "0.8", ""},
    {"management.first_cut", "0.1", "0.3", ""},
    {"management.first_cut", "0.1", "0.3", "management.initial_tac=400"},
    {"management.target_years", "3", "4", "procedure.X.rule=itarget"},
    {"management.target_multiple", "1.2", "2", "procedure.X.rule=itarget"},
    {"management.target_cut", "0.1", "0.3", "procedure.X.rule=itarget"},
    {"management.ratio_recent_years", "1", "3", "procedure.X.rule=iratio"},
    {"management.ratio_earlier_years", "2", "4", "procedure.X.rule=iratio"},
    {"management.ratio_base", "catch", "tac", "procedure.X.rule=iratio;management.initial_tac=400"},
    {"management.trend_years", "3", "7", "procedure.X.rule=gb_slope"},
    {"management.trend_gain", "0.2", "0.5", "procedure.X.rule=gb_slope"},
    {"management.trend_cap", "0.001", "0.002", "procedure.X.rule=gb_slope"},
    {"management.ramp_status", "depletion", "b_bmsy", RAMP ";management.ramp_trigger=2"},
    {"management.ramp_limit", "0.2", "0.3", RAMP ";management.ramp_trigger=2"},
    {"management.ramp_trigger", "1.5", "2", RAMP}, {"management.ramp_high", "0.5", "0.8", RAMP},
    {"management.ramp_low", "0.1", "0.2", RAMP ";management.ramp_trigger=2"},
    {"management.ramp_quantile", "0.3", "0.4", RAMP},
    {"period.P.from", "2", "3", ""}, {"period.P.to", "4", "5", ""},
    {"quota.A.share", "2", "3", QUOTAS}, {"quota.A.share", "2", "3", "fleet.A.f_share=1"},
    {"estimator.shape", "0.2", "0.5", RAMP},
    {"prior.P.r", "0.4", "uniform(0.1, 0.9)", RAMP},
};

/* Text, a file's content or rounding, or what only a report or another command reads. */
static const char *const NOT_TRIED[] = {"recruitment_draws", "share_q", "share_variance", "selex", "select",
    "replicates", "cpue_values", "cpu_path", "time_limit",
    "reconstructed", "operating_models", "draw_growth", "least_coverage", "most_error", "least_weight",
    "last_catch_known", "first_replicates", "dome", NULL};

/* These act only on some data, or at a limit that may not be met, which cannot be foreseen. */
static const char *const MAY_NOT_SHOW[] = {
    "max_rhat", "warmup", "curve", "early_process_sd", "use_se", "max_decrease", "first_cut", "misreporting", "derived_m", NULL};
// clang-format on

static size_t n_warnings, n_mistakes;
static const char *key_in_hand;

static void count_warning(Place place, const char *doubt)
{
    (void)place;
    n_warnings += word_starts(doubt, format("%s has no effect", key_in_hand));
}

/* False if it is refused. */
static bool load(Study *study, const char *assignments, const Case *tried, const char *values)
{
    const char *each[64];
    size_t count = 0;
    char *unread = format("%s%s=%s", assignments, tried->key, values);
    while (unread != NULL) {
        each[count] = strsep(&unread, ";");
        count += *each[count] != '\0';
    }
    return study_load(study, "study.ini", each, count, READ_STUDY, &error) &&
           scenario_check_all(study, STAGE_ESTIMATION, NULL, &error);
}

static StreamKey digest_projection(const Projections *all, StreamKey digest)
{
    digest = stream_with_text(stream_with_number(digest, all->shape.keeps_years), all->of->states);
    return stream_with_numbers(digest, all->of->scores[0], all->shape.n_periods * STORED_SCORES);
}

/* All that `run` would store of one replicate, and that `truth` and `simulate` would print. */
static uint64_t results_of(const Study *study)
{
    Arena arena = {0};
    Worker *worker = worker_new(study, &arena, &error);
    if (worker == NULL) {
        abort();
    }
    Scenario *scenario = &worker->scenario;
    assert_ok(scenario_load(scenario, study, 0, STAGE_ESTIMATION, &error));
    scenario->truth_stream = scenario->data_stream = stream_key(scenario->options.seed);
    Replicate *out = worker_run(worker, 0, &error);
    if (out == NULL) {
        abort();
    }
    StreamKey digest = stream_with_numbers(stream_key(out->fits != NULL ? out->fits->status : 0),
                                           out->truth, QUANTITY_COUNT);
    for (Quantity q = 0; out->fits != NULL && q < QUANTITY_COUNT; q++) {
        digest = stream_with_number(digest, out->fits->summary[q].mean);
        digest = stream_with_numbers(digest, out->fits->summary[q].quantile, LEVEL_COUNT);
    }
    for (size_t t = 0; t < scenario->expected.n_years; t++) {
        digest = stream_with_numbers(digest, scenario->expected.years[t].biomass, BIOMASS_COUNT);
        digest = stream_with_number(stream_with_number(digest, scenario->expected.years[t].f),
                                    scenario->data.index[0][t]);
    }
    digest = out->projections != NULL ? digest_projection(out->projections, digest) : digest;
    workspace_free(&worker->workspace);
    replicate_free(out);
    arena_free(&arena);
    return digest.key;
}

static void expect(bool holds, const char *claim, const Case *tried, const char *assignments)
{
    if (!holds) {
        print_error("%s %s, with ...%s\n", tried->key, claim,
                    assignments + (strlen(assignments) > 90 ? strlen(assignments) - 90 : 0));
        n_mistakes++;
    }
}

static const Setting *typed_setting(const Study *study, const Case *tried)
{
    for (SectionType type = 0; type < SECTION_COUNT; type++) {
        for (size_t i = 0; i < study->settings.of[type].count; i++) {
            const Section *section = study->settings.of[type].items[i];
            if (strcmp(format("%s.%s", section->label, key_in_hand), tried->key) == 0) {
                return section_setting(section, key_in_hand);
            }
        }
    }
    return NULL;
}

/* Points cannot be listed. */
static void try_as_list(const char *assignments, const Case *tried, bool differs)
{
    Study study = {0};
    bool is_found = false;
    if (strchr(tried->first, ':') == NULL &&
        load(&study, assignments, tried, format("%s, %s", tried->first, tried->second))) {
        assert_ok(digests_find_effect(&study, typed_setting(&study, tried), &is_found, &error));
        expect(is_found == differs, differs ? "is refused" : "is accepted", tried, assignments);
    }
    study_free(&study);
}

/* Returns whether the key has an effect. A value that is refused has none. */
static bool try_in(const char *assignments, const Case *tried)
{
    Study first = {0};
    Study second = {0};
    key_in_hand = strrchr(tried->key, '.') + 1;
    const bool is_loaded = load(&first, assignments, tried, tried->first) &&
                           load(&second, assignments, tried, tried->second);
    const bool differs = is_loaded && results_of(&first) != results_of(&second);
    if (is_loaded && (differs || !word_in(key_in_hand, MAY_NOT_SHOW))) {
        const Setting *setting = typed_setting(&second, tried);
        const char *fallback = setting->field->fallback;
        bool is_found = false;
        n_warnings = 0;
        settings_warn(&second.settings, count_warning);
        assert_ok(differs ? digests_find_effect(&second, setting, &is_found, &error)
                          : digests_check_study(&second, count_warning, &error));
        expect(differs
                   ? n_warnings == 0 && is_found
                   : n_warnings == 1 || (fallback != REQUIRED && word_is(tried->second, fallback)),
               differs ? "has a warning" : "has no warning", tried, assignments);
        try_as_list(assignments, tried, differs);
    }
    study_free(&first);
    study_free(&second);
    return differs;
}

static void try_all(const Case *cases, size_t count, const char *const *contexts)
{
    write_file("study.ini", STOCK);
    n_mistakes = 0;
    bool has_effect = false;
    for (const Case *tried = cases; tried < cases + count; tried++) {
        has_effect = has_effect && strcmp(tried->key, tried[-1].key) == 0;
        for (const char *const *context = contexts; *context != NULL; context++) {
            has_effect = try_in(*context, tried) || has_effect;
            if (*tried->with != '\0') {
                has_effect = try_in(format("%s%s;", *context, tried->with), tried) || has_effect;
            }
        }
        expect(has_effect, "never has an effect", tried, "");
    }
    assert_int_equal(n_mistakes, 0);
}

#define TRY_ALL(cases, ...) try_all(cases, COUNT_OF(cases), LIST(__VA_ARGS__))

TEST(the_keys_of_the_stock)
{
    TRY_ALL(OF_STOCK, PLAIN, TABLES, FLEETS);
    TRY_ALL(OF_SIZE, CURVES "conditioning.depletion=uniform(0.4,0.8);");
}

TEST(the_keys_of_the_data)
{
    TRY_ALL(OF_DATA, PLAIN, INDICES);
}

TEST(the_keys_of_the_priors)
{
    TRY_ALL(OF_PRIORS, PLAIN, ENGINE("aspm_fast"));
}

TEST(the_keys_of_the_models)
{
    TRY_ALL(
        OF_MODELS, PLAIN, ENGINE("ml"),
        ENGINE("mcmc") "estimator.iterations=400;estimator.burn_in=100;estimator.thin=1;",
        ENGINE("state_space") "estimator.sampler=fast;estimator.draws=20;estimator.warmup=50;",
        ENGINE("age_structured") "estimator.sampler=fast;estimator.draws=20;estimator.warmup=50;",
        ENGINE("jabba_select") "estimator.sampler=fast;estimator.draws=20;estimator.warmup=50;",
        ENGINE("aspm_fast"),
        ENGINE("aspm") "estimator.steps=2;estimator.starts=1;estimator.effort_cv=0;");
}

TEST(the_keys_of_a_loop)
{
    TRY_ALL(OF_LOOPS, LOOP "procedure.X.rule=islope;", LOOP "procedure.X.rule=true_fmsy;");
    assert_false(try_in(LOOP RAMP ";", &(Case){"estimator.intervals", "yes", "no", ""}));
    assert_int_equal(n_mistakes, 0);
}

static bool has_case(const Case *cases, size_t count, const char *key)
{
    bool has = false;
    for (size_t i = 0; i < count; i++) {
        has = has || strcmp(strrchr(cases[i].key, '.') + 1, key) == 0;
    }
    return has;
}

#define HAS(cases) has_case(cases, COUNT_OF(cases), field->key)

TEST(no_key_is_left_out)
{
    const Grammar *grammar = study_grammar(READ_STUDY, &scratch, &error);
    assert_non_null(grammar);
    for (const SectionKind *kind = grammar->kinds; kind < grammar->kinds + grammar->count; kind++) {
        for (const Field *field = kind->fields.items;
             field < kind->fields.items + kind->fields.count; field++) {
            if (!(field->type == FIELD_TEXT || word_in(field->key, NOT_TRIED) || HAS(OF_STOCK) ||
                  HAS(OF_SIZE) || HAS(OF_DATA) || HAS(OF_PRIORS) || HAS(OF_MODELS) ||
                  HAS(OF_LOOPS))) {
                fail_msg("[%s] %s has no case", kind->name, field->key);
            }
        }
    }
}

RUN_TESTS(T(no_key_is_left_out), T(the_keys_of_the_stock), T(the_keys_of_the_data),
          T(the_keys_of_the_priors), T(the_keys_of_the_models), T(the_keys_of_a_loop))
