#include "study/design/keys.h"

#include "em/model_keys.h"
#include "em/priors/perturbed.h"
#include "om/sampling.h"
#include "results/database.h"
#include "stock/biology.h"
#include "study/design/management.h"
#include "study/methods.h"

const char *const STAGE_NAMES[STAGE_COUNT] = {"truth", "observation", "estimation"};
static const char *const STATES[] = {"given", "equilibrium", "drawn", NULL};

#define YEARS FROM(0, LAST_POSSIBLE_YEAR)

// clang-format off
#define TARGET StudyKeys
static const Field STUDY[] = {
    KEY("title", TEXT, title, OPTIONAL, NO_RANGE, "Heads the report."),
    KEY("replicates", COUNT, replicates, "100", FROM(1, MAX_REPLICATES),
        "Data sets for each scenario. The one number that cannot be a factor."),
    KEY("seed", COUNT, seed, "1", FROM(0, 1e15), "Names the random streams."),
    CHOICE("status_biomass", status_biomass, "mature_biomass", BIOMASSES,
        "What true depletion and B/Bmsy are measured in. Mature biomass is of females."),
};
#undef TARGET

#define TARGET Cohorts
static const Field COHORTS[] = {
    KEY("recruitment_deviations", YEARLY, deviations, OPTIONAL, FROM(-30, 30),
        "The log of recruits over those of the curve, with no correction for bias. Years before the first "
        "and after the last are drawn with recruitment_sd."),
    KEY("keep_deviations", FLAG, keeps_deviations, "yes", NO_RANGE, "With no, every year is drawn."),
    KEY("initial_numbers", AT_AGE, initial_numbers, OPTIONAL, FROM(0, 1e15),
        "Thousands of fish of each sex on 1 January of first_year. Age 0 is not used."),
    INSTEAD("initial_numbers", "initial_deviations", AT_AGE, initial_deviations, FROM(-50, 50),
        "Or the log of those numbers over the ones at equilibrium, so that they follow log_r0 and M."),
    CHOICE("initial_state", initial_state, "given", STATES,
        "Start from the above, from equilibrium, or from that with deviations drawn for each age."),
    KEY("initial_recruitment", NUMBER, initial_recruitment, OPTIONAL, ABOVE(0, 1e3),
        "Recruits at the equilibrium under initial_f, relative to unfished; from the curve if not given."),
    KEY("reference_recruitment", NUMBER, reference_recruitment, "1", ABOVE(0, 1e3),
        "Multiplies unfished recruits at the reference points, for a stock in a new regime."),
};
#undef TARGET

#define TARGET CatchKeys
static const Field CATCH[] = {
    KEY("tonnes", BY_YEAR, tonnes, OPTIONAL, FROM(0, 1e15), "Landings: one number, or year:value points."),
    INSTEAD("tonnes", "f", BY_YEAR, f, FROM(0, MAX_FISHING_MORTALITY),
        "Or the fishing mortality of fully selected fish, per year."),
    INSTEAD("tonnes", "f_over_fmsy", BY_YEAR, f_over_fmsy, FROM(0, 100), "Or that as a multiple of Fmsy."),
    INSTEAD("tonnes", "file", TEXT, file, NO_RANGE,
        "Or a table of tonnes with a row for every year, named relative to the study file."),
    INSTEAD("tonnes", "f_file", TEXT, f_file, NO_RANGE, "Or such a table of F."),
    KEY_IF(ANY_OF(GIVEN("file"), GIVEN("f_file")), "column", TEXT, column, OPTIONAL, NO_RANGE,
        "The column of that table; `catch` or `f` if not given. With fleets, it is that of their total, and "
        "without it each fleet has the column of its name."),
    KEY("reconstructed", FLAG, reconstructed, "no", NO_RANGE,
        "Whether the history is a guess, so that agreement with a paper is no evidence."),
};
#undef TARGET

#define TARGET JointKeys
static const Field JOINT[] = {
    KEY("prior_file", TEXT, prior_file, OPTIONAL, NO_RANGE,
        "A prior file with route = steepness, named relative to the study file. Its draws weight "
        "the study's levels of steepness and natural mortality."),
    KEY("operating_models", COUNT, operating_models, OPTIONAL, FROM(2, MAX_LEVELS),
        "Or take steepness and natural mortality from this many of its draws."),
    KEY_IF(WITH("operating_models"), "draw_growth", FLAG, draws_growth, "no", NO_RANGE, "Take the growth curve from them too."),
};
#undef TARGET

#define TARGET ConditioningKeys
static const Field CONDITIONING[] = {
    KEY("msy_over_max_catch", DISTRIBUTION, priors.size, "lognormal(0.6, 0.6)", FROM(1e-3, MAX_K_OVER_CATCH),
        "Prior on MSY, in multiples of the largest catch. The default is for a stock that has at some time been fished hard."),
    INSTEAD("msy_over_max_catch", "k_over_max_catch", DISTRIBUTION, priors.size, FROM(MIN_K_OVER_CATCH, MAX_K_OVER_CATCH),
        "Or on the unfished exploitable biomass."),
    INSTEAD("msy_over_max_catch", "depletion", DISTRIBUTION, depletion, ABOVE(0, 10),
        "Or the stock's status_biomass over its unfished value. With real indices too, it is a prior."),
    KEY_IF(WITH("depletion"), "depletion_year", YEAR, depletion_year, OPTIONAL, YEARS, "Its year; last_year if not given."),
    KEY("steepness", DISTRIBUTION, priors.steepness, OPTIONAL, FROM(LOWEST_STEEPNESS, 10),
        "A prior, so that each replicate has its own. That in [stock] then serves only the methods' priors."),
    KEY("mortality_scale", DISTRIBUTION, priors.mortality_scale, "1", FROM(0.05, 20), "Prior on a multiplier of the stock's M."),
    KEY("recruitment_sd", DISTRIBUTION, priors.recruitment_sd, OPTIONAL, FROM(0, 3), "A prior, in place of that in [stock]."),
    KEY("initial_f", DISTRIBUTION, priors.initial_f, OPTIONAL, FROM(0, 3), "A prior, in place of that in [fishery]."),
    KEY("extra_sd", DISTRIBUTION, priors.extra_sd, "lognormal(0.2, 0.7)", FROM(0.005, MAX_EXTRA_SD),
        "Prior on each real index's error, beside any cpue_se."),
    CHOICE("sampler", priors.sampler, "fast", SAMPLERS, "As in [model]."),
    KEY("keep_uncertainty", FLAG, keeps_uncertainty, "yes", NO_RANGE,
        "Draw each replicate's stock from the posterior. With no, each has the one in its middle."),
    KEY("recruitment_draws", COUNT, unused, "4", FROM(1, 10000), "Has no effect; it is accepted for older files."),
};
#undef TARGET

#define TARGET DepartureKeys
static const Field DEPARTURE[] = {
    KEY("growth_scale", NUMBER, of_stock.growth_scale, OPTIONAL, FROM(0.05, 20), "Multiplies growth_k."),
    KEY("selectivity_scale", NUMBER, of_stock.selectivity_scale, OPTIONAL, FROM(0.05, 20), "Multiplies each gear's selectivity_length_50."),
    KEY("dome", NUMBER, of_stock.dome, OPTIONAL, FROM(0.3, 2),
        "Makes each logistic gear a dome, which falls to 50% at this multiple of the length of the oldest females."),
    CHOICE("recruitment", of_stock.curve, OPTIONAL, CURVE_NAMES, "The true curve, at the same steepness."),
    KEY("cv_catch", NUMBER, cv_catch, OPTIONAL, FROM(0, 5), "In place of that in [observation], like the keys that follow."),
    KEY("reported_fraction", YEARLY, reported_fraction, OPTIONAL, ABOVE(0, 100), "The share of the catch that is reported."),
    KEY("cpue_power", NUMBER, power, OPTIONAL, FROM(0, 5), "Every index follows biomass to this power."),
    KEY("cpue_creep", NUMBER, creep, OPTIONAL, FROM(-0.5, 0.5), "The yearly rise in every index's catchability."),
    KEY("msy_over_max_catch", DISTRIBUTION, msy, OPTIONAL, FROM(1e-3, MAX_K_OVER_CATCH),
        "In place of the prior on size in [conditioning], as for a stock that was only lightly fished."),
};
#undef TARGET

#define TARGET Sampling
static const Field OBSERVATION[] = {
    KEY("cv_catch", NUMBER, cv_catch, "0", FROM(0, 5), "Lognormal error in the reported catch."),
    KEY("reported_fraction", YEARLY, reported_fraction, "1", ABOVE(0, 100),
        "The share of the catch that is reported."),
    KEY("convert_cv", FLAG, convert_cv, "no", NO_RANGE,
        "Use sqrt(log(1 + CV^2)) as the log-SD, and not the CV itself."),
    KEY("bias_correct_catch", FLAG, unbiased_catch, "yes", NO_RANGE,
        "Give the catch error a mean of 1, and not a median of 1."),
    KEY("bias_correct_cpue", FLAG, unbiased_index, "no", NO_RANGE, "The same for the indices."),
    KEY("report_discards", FLAG, reports_discards, "no", NO_RANGE,
        "Count dead discards in the reported catch, and not only landings."),
};
#undef TARGET

#define TARGET IndexSampling
static const Field INDEX[] = {
    KEY("cv_cpue", NUMBER, cv, REQUIRED, FROM(0, 5), "Lognormal error in the index. With cpue_values, it is estimated if not given."),
    KEY("cpue_autocorrelation", NUMBER, autocorrelation, "0", BETWEEN(-1, 1),
        "Of that error, from one year to the next. With cpue_values, it is estimated if not given."),
    KEY("cpue_values", YEARLY, values, OPTIONAL, ABOVE(0, INFINITY),
        "The real index, to which the stock is [fitted](conditioning.md). The simulated one has the same years."),
    KEY("cpue_power", NUMBER, power, "1", FROM(0, 5),
        "The index follows biomass to this power; below 1 is hyperstability."),
    KEY("cpue_creep", NUMBER, creep, "0", FROM(-0.5, 0.5),
        "Yearly rise in catchability; 0.01 is 1%."),
    KEY("cpue_first_year", YEAR, first_year, OPTIONAL, YEARS, "For an index that starts late."),
    KEY("cpue_last_year", YEAR, last_year, "9999", YEARS, "For one that ends early."),
    KEY("cpue_interval", COUNT, interval, "1", FROM(1, MAX_YEARS), "Years from one value to the next."),
    KEY("cpue_gaps", SPANS, gaps, OPTIONAL, YEARS, "Years without values, as in `1980:1984, 1999:1999`."),
    KEY("cpue_se", YEARLY, se, OPTIONAL, ABOVE(0, 10),
        "A log-scale error that the estimator is told of, beside cv_cpue. With points or a table, the index "
        "has values only in their years."),
    KEY_IF(WITH("cpue_se"), "cpue_se_multiplier", NUMBER, se_multiplier, "1", FROM(0, 10), "Multiplies cpue_se."),
    KEY("cpue_catchability", YEARLY, catchability, "1", ABOVE(0, 1e6), "Multiplies the index."),
    INDEX_GEAR_KEYS(gear.),
};
#undef TARGET

#define TARGET LeslieAges
static const Field LESLIE[] = {
    KEY("first_breeding_age", COUNT, first_breeding_age, OPTIONAL, FROM(1, OLDEST_AGE),
        "Every female breeds from this age; the maturity curve is used if not given."),
    KEY("last_age", COUNT, last_age, OPTIONAL, FROM(1, OLDEST_AGE),
        "The matrix's oldest age; max_age if not given."),
};
#undef TARGET

#define TARGET Perturbation
static const Field DERIVED[] = {
    KEY("derived_draws", COUNT, n_draws, "400", FROM(8, 100000), "Life histories behind each prior."),
    CHOICE("derived_biomass", biomass, "exploitable_biomass", BIOMASSES,
        "What the production model's B stands for. The index follows exploitable biomass."),
    KEY("mortality_log_sd", NUMBER, mortality, "0.2", FROM(0, 1), "Of natural mortality, all ages together."),
    KEY("growth_log_sd", NUMBER, growth, "0.1", FROM(0, 1), "Of growth_k."),
    KEY("maturity_log_sd", NUMBER, maturity, "0.1", FROM(0, 1), "Of the length at 50% maturity."),
    KEY("selectivity_log_sd", NUMBER, selectivity, "0.1", FROM(0, 1), "Of the length at 50% selectivity."),
};
#undef TARGET

#define TARGET PublishedKeys
static const Field PUBLISHED[] = {
    KEY("source", TEXT, source, OPTIONAL, NO_RANGE, "The paper, by author and year."),
    KEY("terms", TEXT, terms, OPTIONAL, NO_RANGE, "A table of its linear models' coefficients."),
    KEY("claims", TEXT, claims, OPTIONAL, NO_RANGE, "A table of its claims, for the report to test."),
    KEY("note", TEXT, note, OPTIONAL, NO_RANGE, "What readers should know about the comparison."),
};
#undef TARGET

#define TARGET AdviceKeys
static const Field ADVICE[] = {
    KEY("quantities", TEXT, quantities, OPTIONAL, NO_RANGE,
        "What the methods are judged on, such as `msy, depletion`. This key is what asks for advice."),
    KEY("least_coverage", NUMBER, least_coverage, "0.8", FROM(0, 1),
        "A method's 95% intervals are honest if they hold the truth this often, for each quantity. It has no say in the choice."),
    KEY("most_error", NUMBER, most_error, "0.5", ABOVE(0, 100),
        "The chosen method is called good if it is honest, and its mean relative error is no more than this."),
    KEY("least_weight", NUMBER, least_weight, USUAL_LEAST_WEIGHT, FROM(0, 1),
        "A stock is set aside if its weight is below this share of the highest."),
    KEY("last_catch_known", FLAG, knows_last_catch, "yes", NO_RANGE,
        "With no, the last catch only stands in, and the real fits give F/Fmsy for the year before."),
    KEY("note", TEXT, note, OPTIONAL, NO_RANGE, "What readers of the advice should know."),
    KEY("first_replicates", COUNT, first_replicates, OPTIONAL, FROM(2, MAX_REPLICATES),
        "Every method is tried on this many replicates, and only the leaders on more. If not given, and in shards, every method is tried on all."),
};
#undef TARGET

static const SectionKind KINDS[SECTION_COUNT] = {
    [SECTION_FLEET] = {"fleet", .most = MAX_FLEETS, .parent = "fishery", .may_be_incomplete = true,
        .help = "One of a study's several fleets. It takes the keys of [fishery] from initial_f to bycatch_f, and "
        "follows that section wherever it is silent."},
    [SECTION_COHORTS] = {"cohorts", FIELDS(COHORTS), 1,
        .help = "A given history of recruitment, and a given start."},
    [SECTION_CATCH] = {"catch", FIELDS(CATCH), MAX_HISTORIES,
        .help = "A level of the factor `catch_history`. Give one of tonnes, f, f_over_fmsy, file and f_file."},
    [SECTION_JOINT] = {"joint", FIELDS(JOINT), 1,
        .help = "Weights for the scenarios, or the operating models themselves, from a joint sample of "
        "steepness and life history. See [Priors](priors.md)."},
    [SECTION_CONDITIONING] = {"conditioning", FIELDS(CONDITIONING), 1,
        .help = "In place of log_r0: the stocks are drawn from a fit to cpue_values, to a depletion here, or to both. "
        "See [Conditioning](conditioning.md)."},
    [SECTION_DEPARTURE] = {"departure", FIELDS(DEPARTURE), MAX_DEPARTURES,
        .help = "A way in which the truth differs from the rest of the file, and of which no method is told. These are not "
        "crossed with the factors: the operating models take them in turn. An empty one changes nothing."},
    [SECTION_OBSERVATION] = {"observation", FIELDS(OBSERVATION), 1,
        .help = "Errors in the data. The keys of [index.NAME] may be given here too."},
    [SECTION_INDEX] = {"index", FIELDS(INDEX), MAX_INDICES, .parent = "observation", .is_implied = true, .may_be_incomplete = true,
        .help = "One of several indices, which follows [observation] wherever it is silent. A study with "
        "one index needs no such section."},
    [SECTION_STUDY] = {"study", FIELDS(STUDY), 1,
        .help = "The size of the experiment."},
    [SECTION_LESLIE] = {"leslie", FIELDS(LESLIE), 1,
        .help = "The ages in the Leslie matrix."},
    [SECTION_DERIVED] = {"derived", FIELDS(DERIVED), 1,
        .help = "How well the biology is known to a prior that uses the words `derived` and `derived_sd`."},
    [SECTION_PUBLISHED] = {"published", FIELDS(PUBLISHED), 1,
        .help = "Published results that the report sets beside the study's own."},
    [SECTION_ADVICE] = {"advice", FIELDS(ADVICE), 1,
        .help = "Has a conditioned study fit the real data with each method, and its report [recommend one](advice.md)."},
};
// clang-format on

Stage section_stage(SectionType type)
{
    if (type < SECTION_OBSERVATION) {
        return STAGE_TRUTH;
    }
    return type < SECTION_LESLIE ? STAGE_OBSERVATION : STAGE_ESTIMATION;
}

const Grammar *study_grammar(Reading reading, Arena *arena, Error *error)
{
    Grammar *grammar = arena_array(arena, 1, sizeof *grammar, error);
    if (grammar == NULL) {
        return NULL;
    }
    biology_begin_grammar(grammar);
    for (; grammar->count < SECTION_COUNT; grammar->count++) {
        grammar->kinds[grammar->count] = KINDS[grammar->count];
    }
    if (!methods_sections(&grammar->kinds[SECTION_ESTIMATOR], arena, error) ||
        !management_sections(&grammar->kinds[SECTION_MANAGEMENT], arena, error)) {
        return NULL;
    }
    grammar->file = "study";
    grammar->kinds[SECTION_FLEET].fields = biology_fleet_keys();
    grammar->kinds[SECTION_MODEL].most = MAX_MODELS;
    grammar->kinds[SECTION_PRIOR].most = MAX_PRIORS;
    for (SectionType type = 0; type < SECTION_COUNT; type++) {
        grammar->kinds[type].is_skipped = reading == READ_JOINT && type != SECTION_JOINT;
        grammar->kinds[type].may_be_incomplete |=
            (reading == READ_TRUTH && section_stage(type) != STAGE_TRUTH) ||
            (reading == READ_PROCEDURES && type != SECTION_PROCEDURE);
    }
    return grammar;
}
