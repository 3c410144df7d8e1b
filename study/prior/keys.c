/* The sections and keys of a prior file. */
#include "em/model.h"
#include "stock/biology.h"
#include "study/prior/prior_file.h"

// clang-format off
#define TARGET PriorFile
static const Field DERIVATION[] = {
    CHOICE("route", derivation.route, REQUIRED, ROUTE_NAMES,
        "One of leslie, equilibrium, steepness, rmax, depletion and lbb."),
    KEY("title", TEXT, title, OPTIONAL, NO_RANGE, "Heads the summary and the report."),
    KEY("draws", COUNT, derivation.n_draws, "2000", FROM(8, MAX_DRAWS),
        "Life histories to keep. One that is rejected is drawn again. The route lbb keeps at least 1,000 draws."),
    KEY("seed", COUNT, derivation.seed, "1", FROM(0, 1e15), "Names the random streams."),
    CHOICE_IF(WHEN("route", "equilibrium"), "biomass", derivation.biomass, "mature_biomass", BIOMASSES,
        "What the production model's B stands for. Mature biomass is of both sexes."),
    KEY_IF(WHEN("route", "equilibrium"), "plus_group", FLAG, derivation.conventions.has_plus_group, "yes", NO_RANGE,
        "Whether fish live on beyond max_age."),
    KEY_IF(WHEN("route", "equilibrium"), "caught_in_january", FLAG, derivation.conventions.caught_in_january, "no", NO_RANGE,
        "Selectivity and catch go by size at the birthday, not at mid-year."),
};

/* A trait's row is at its TraitId. */
#define TRAIT_INSTEAD(rival, id, key, range, help) [TRAIT_##id] = {key, FIELD_TRAIT, \
    offsetof(TARGET, derivation.traits.of[TRAIT_##id].distribution), OPTIONAL, range, help, NULL, rival, NULL}
#define TRAIT(id, key, range, help) [TRAIT_##id] = {key, FIELD_TRAIT, \
    offsetof(TARGET, derivation.traits.of[TRAIT_##id].distribution), OPTIONAL, range, help, NULL, NULL, NULL}
#define SIZES ABOVE(0, 1e4)
static const Field TRAITS[] = {
    TRAIT(STEEPNESS, "steepness", ABOVE(0.2, 1),
        "Of the Beverton-Holt curve. Routes leslie and equilibrium also take a list of numbers."),
    TRAIT(MORTALITY, "natural_mortality", FROM(0.001, 10), "Per year; or, with mortality_at_age, its multiplier."),
    TRAIT(MAX_AGE, "max_age", FROM(1, OLDEST_AGE), "In years; rounded."),
    TRAIT(LINF, "linf", SIZES, "Von Bertalanffy's asymptotic length, in cm."),
    TRAIT(T0, "t0", FROM(-20, OLDEST_AGE), "With linf: the age at length 0; 0 if not given."),
    TRAIT(GROWTH_K, "growth_k", ABOVE(0, 10), "Growth rate, per year."),
    TRAIT(AGE_1, "age_1", FROM(-20, OLDEST_AGE), "In place of linf: a young age on the growth curve."),
    TRAIT_INSTEAD("t0", LENGTH_1, "length_1", FROM(0, 1e4), "Length at age_1, in cm."),
    TRAIT(AGE_2, "age_2", ABOVE(0, 999), "An old age."),
    TRAIT_INSTEAD("linf", LENGTH_2, "length_2", SIZES, "Length at age_2, in cm."),
    TRAIT_INSTEAD("growth_k", LENGTH_MID, "length_mid", SIZES, "In place of growth_k: Francis's length midway between the two ages."),
    TRAIT(GROWTH_SHAPE, "growth_shape", FROM(0.01, 10), "Richards' exponent; 1 if not given."),
    TRAIT(LENGTH_CV, "length_cv", FROM(0, 0.5), "CV of length at age; 0 if not given."),
    TRAIT(WEIGHT_A, "weight_a", ABOVE(0, 1e3), "Weight in kg is weight_a x length^weight_b; 0.00001 if not given."),
    TRAIT(WEIGHT_B, "weight_b", FROM(0.1, 10), "3 if not given."),
    TRAIT(FEMALE_FRACTION, "female_fraction", ABOVE(0, 1), "Among recruits; 0.5 if not given."),
    TRAIT(FIRST_MATURE_AGE, "first_mature_age", FROM(1, OLDEST_AGE), "No female spawns below it; 1 if not given."),
    TRAIT(FIRST_BREEDING_AGE, "first_breeding_age", FROM(1, OLDEST_AGE),
        "Route leslie, in place of a maturity curve: every female breeds from this age."),
    TRAIT(MATURITY_LENGTH, "maturity_length_50", SIZES, "Length at which half the females are mature, in cm."),
    TRAIT_INSTEAD("maturity_length_50", MATURITY_AGE, "maturity_age_50", ABOVE(0, OLDEST_AGE), "Or that age."),
    TRAIT(MATURITY_SLOPE, "maturity_slope", ABOVE(0, 1000), "Of the logistic curve, per cm or per year."),
    TRAIT_INSTEAD("maturity_slope", MATURITY_SHARPNESS, "maturity_sharpness", ABOVE(0, 1000),
        "Or the slope times the midpoint; 100, nearly a knife edge, if neither is given."),
    TRAIT(FECUNDITY, "fecundity", ABOVE(0, 1e12), "Young in a litter are fecundity x weight^fecundity_exponent."),
    TRAIT(FECUNDITY_EXPONENT, "fecundity_exponent", FROM(0, 5),
        "If not given: 0 with fecundity, a fixed litter; and 1 without it, eggs in proportion to weight."),
    TRAIT(BREEDING_CYCLE, "breeding_cycle", ABOVE(0, 20), "Years between litters; 1 if not given."),
    TRAIT_INSTEAD("steepness", EGG_SURVIVAL, "egg_survival", ABOVE(0, 1), "Route leslie, in place of steepness: survival to age 0."),
    TRAIT(SELECTIVITY_LENGTH, "selectivity_length_50", SIZES, "Route equilibrium: length at 50% selectivity, in cm."),
    TRAIT(SELECTIVITY_WIDTH, "selectivity_width", SIZES, "From 50% to 95% selectivity, in cm."),
    TRAIT_INSTEAD("selectivity_length_50", SELECTIVITY_SHARE, "selectivity_share_50", ABOVE(0, 2), "Or that length as a share of Linf."),
    TRAIT_INSTEAD("selectivity_width", SELECTIVITY_SHARE_WIDTH, "selectivity_share_width", ABOVE(0, 2), "Or that width as a share of Linf."),
    TRAIT(BATCH_CONSTANT, "batch_constant", FROM(0, 1e12),
        "Route steepness: eggs in a batch are batch_factor x (batch_constant + batch_coefficient x age^batch_exponent)."),
    TRAIT(BATCH_COEFFICIENT, "batch_coefficient", FROM(0, 1e12), "See batch_constant."),
    TRAIT(BATCH_EXPONENT, "batch_exponent", FROM(0, 20), "See batch_constant."),
    TRAIT(BATCH_FACTOR, "batch_factor", ABOVE(0, 1e3), "See batch_constant."),
    TRAIT(SPAWNING_DAYS, "spawning_days", ABOVE(0, 366), "Batches in a year."),
    TRAIT(LARVAL_SURVIVAL, "larval_survival", ABOVE(0, 1), "From egg to age 1, in a sparse stock."),
    TRAIT(CAPTURE_LENGTH, "capture_length", SIZES, "Route depletion: all fish above this length are selected, in cm."),
    KEY("mortality_at_age", BY_AGE, derivation.conventions.mortality_at_age, "1", FROM(0.001, 10),
        "age:value points, which natural_mortality multiplies."),
    KEY("correlations", TEXT, correlations, OPTIONAL, NO_RANGE,
        "Of normal scores, as in `max_age ~ natural_mortality: -0.3, linf ~ growth_k: -0.6`."),
    KEY("table", TEXT, table, OPTIONAL, NO_RANGE,
        "A table with a row for each draw. Its columns that are named as traits replace those keys."),
};
#undef TRAIT
#undef SIZES

static const Field LIMITS[] = {
    KEY("highest_r", NUMBER, derivation.highest_r, OPTIONAL, ABOVE(0, 50), "Per year."),
    KEY("reference_length", NUMBER, derivation.conventions.reference_length, OPTIONAL, ABOVE(0, 1e4),
        "The length, in cm, at which the next two hold."),
    KEY("lowest_weight", NUMBER, derivation.conventions.lowest_weight, OPTIONAL, ABOVE(0, 1e9), "In kg."),
    KEY("highest_weight", NUMBER, derivation.conventions.highest_weight, OPTIONAL, ABOVE(0, 1e9), "In kg."),
    KEY("must_reach_maturity", FLAG, derivation.conventions.must_reach_maturity, "yes", NO_RANGE,
        "Whether Linf must be above maturity_length_50."),
};

static const Field FISHLIFE[] = {
    KEY("file", TEXT, fishlife.file, OPTIONAL, NO_RANGE,
        "Means and covariances of log traits: the columns trait, mean, cov_Loo, cov_K, cov_tmax, cov_tm and cov_M."),
    KEY("species", TEXT, fishlife.species, OPTIONAL, NO_RANGE, "Picks rows by the column species."),
    KEY("stock_linf", NUMBER, fishlife.stock_linf, OPTIONAL, ABOVE(0, 1e4),
        "The stock's own Linf, in cm, on which all the traits are updated."),
    KEY("linf_variance", NUMBER, fishlife.linf_variance, OPTIONAL, ABOVE(0, 100),
        "The variance of its log: the first entry of FishLife's observation covariance."),
    KEY("linf_cv", NUMBER, derivation.conventions.linf_cv, "0.15", FROM(0, 10),
        "A draw's Linf must be in the 95% range of a lognormal with this CV about stock_linf; 0 keeps all."),
};

static const Field GRID[] = {
    KEY("steepness", NUMBER, grid_level, "0.6, 0.75, 0.9", ABOVE(0.2, 1), "A list."),
    KEY("natural_mortality", NUMBER, grid_level, OPTIONAL, FROM(0.001, 10), "A list."),
};

#define FILTER derivation.pushforward
static const Field PUSHFORWARD[] = {
    KEY("catch", BY_YEAR, catches, OPTIONAL, FROM(0, 1e15), "year:value points, in any unit."),
    INSTEAD("catch", "file", TEXT, catch_file, NO_RANGE, "Or a table with a row for every year."),
    KEY("column", TEXT, catch_column, OPTIONAL, NO_RANGE, "Its column; `catch` if not given."),
    KEY("k", DISTRIBUTION, FILTER.k, OPTIONAL, ABOVE(0, INFINITY), "K before filtering, in the units of catch."),
    KEY("f_sd", DISTRIBUTION, FILTER.f_sd, OPTIONAL, ABOVE(0, 10),
        "The SD of half-normal yearly F, before filtering. It has a run of its own, without the catches."),
    KEY("process_sd", DISTRIBUTION, FILTER.process_sd, "0", FROM(0, 2), "Of lognormal process error."),
    KEY("highest_r", NUMBER, FILTER.highest_r, "1", ABOVE(0, MAX_GROWTH_RATE), "Per year."),
    KEY("lowest_depletion", NUMBER, FILTER.lowest_depletion, "0.02", FROM(0.002, 2), "In the last year."),
    KEY("trend_years", COUNT, FILTER.trend_years, "10", FROM(1, MAX_YEARS), "The span of the recent trend."),
    KEY("lowest_trend", NUMBER, FILTER.lowest_trend, "-1", FROM(-1, 1e6), "Change over that span; -0.05 is a fall of 5%."),
    KEY("highest_trend", NUMBER, FILTER.highest_trend, "1000000", FROM(-1, 1e6), "See lowest_trend."),
    KEY("highest_catch", NUMBER, FILTER.highest_catch, OPTIONAL, ABOVE(0, 1e15), "In any year of the run with f_sd."),
};
#undef FILTER

static const Field WEIGHTS[] = {
    KEY("file", TEXT, weights_file, OPTIONAL, NO_RANGE,
        "The columns year and weight (kg), and count if need be; or year, bin_lo, bin_hi and count."),
    KEY("change_year", YEAR, derivation.weights.change_year, OPTIONAL, FROM(0, LAST_POSSIBLE_YEAR),
        "When total mortality changed; the table's first year if not given."),
    KEY("depletion_year", YEAR, depletion_year, OPTIONAL, FROM(0, LAST_POSSIBLE_YEAR),
        "The year that the prior is for; the one after the table's last if not given."),
    KEY("highest_z", NUMBER, derivation.weights.highest_z, "3", ABOVE(0, 20), "Bounds total mortality, per year."),
    KEY("must_decline", FLAG, derivation.weights.must_decline, "yes", NO_RANGE,
        "Reject a life history whose fit gives a depletion of 1 or more."),
};

static const char *const MARKS[] = {"lower_bound", "midpoint", NULL};
static const char *const CONVENTIONS[] = {"corrected", "authors", "authors_2018", NULL};
static const char *const PILE_UPS[] = {"no", "yes", "estimated", NULL};

#define LBB lengths.settings
static const Field LENGTHS[] = {
    KEY("file", TEXT, lengths_file, OPTIONAL, NO_RANGE, "A table with the columns year, length and count; or length, and one for each year."),
    KEY("stock", TEXT, LBB.table.stock, OPTIONAL, NO_RANGE, "Picks rows by the column stock or species."),
    KEY("year", YEAR, LBB.year, OPTIONAL, FROM(1, LAST_POSSIBLE_YEAR), "The one year to fit; all are pooled if not given."),
    CHOICE("length_is", LBB.table.mark, "lower_bound", MARKS, "The point of its class that a length stands for."),
    KEY("class_width", NUMBER, LBB.table.class_width, OPTIONAL, ABOVE(0, 1e4),
        "Joins the table's classes into wider ones, from its smallest length up."),
    KEY("least_length", NUMBER, LBB.least_length, OPTIONAL, ABOVE(0, 1e5), "Classes below this are left out."),
    KEY("linf", DISTRIBUTION, LBB.linf, OPTIONAL, ABOVE(0, INFINITY),
        "A prior on Linf; from the largest fish if not given. One number has a CV of 1%, and longer fish are left out."),
    KEY("lc", DISTRIBUTION, LBB.lc, OPTIONAL, ABOVE(0, INFINITY),
        "A prior on the length at 50% selectivity. One number has a CV of 5%."),
    KEY("m_k", DISTRIBUTION, LBB.m_k, OPTIONAL, ABOVE(0, INFINITY),
        "A prior on M/K; normal(1.5, 0.15) if not given. One number has an SD of 0.075."),
    CHOICE("conventions", LBB.conventions, "corrected", CONVENTIONS,
        "Or those of the authors' script, as of 2019 or of 2018."),
    CHOICE("pile_up", LBB.pile_up, "no", PILE_UPS, "With conventions = authors: their Pile of 0, 1 or 999."),
    KEY("full_selection_length", NUMBER, LBB.full_selection_length, OPTIONAL, ABOVE(0, 1e5),
        "With the authors' conventions: their Lstart."),
};
#undef LBB
#undef TARGET

const Grammar PRIOR_GRAMMAR = {"prior", {
    [SECTION_DERIVATION] = {"derivation", FIELDS(DERIVATION), 1,
        .help = "This and the sections below make a prior file, for `glauca prior`. See [Priors](priors.md)."},
    [SECTION_TRAITS] = {"traits", FIELDS(TRAITS), 1,
        .help = "The life history. A draw outside a trait's range is rejected and counted."},
    [SECTION_LIMITS] = {"limits", FIELDS(LIMITS), 1,
        .help = "Further grounds for rejecting a life history."},
    [SECTION_FISHLIFE] = {"fishlife", FIELDS(FISHLIFE), 1,
        .help = "Gives linf, growth_k, max_age, maturity_age_50 and natural_mortality where [traits] does not."},
    [SECTION_GRID] = {"grid", FIELDS(GRID), 1, .needs = WHEN("route", "steepness"),
        .help = "Route steepness: the levels to weight."},
    [SECTION_PUSHFORWARD] = {"pushforward", FIELDS(PUSHFORWARD), 1, .needs = WHEN("route", "rmax"),
        .help = "Route rmax: filters on a Schaefer stock that is run through the fishery's years."},
    [SECTION_WEIGHTS] = {"weights", FIELDS(WEIGHTS), 1, .needs = WHEN("route", "depletion"),
        .help = "Route depletion: the weights of landed fish."},
    [SECTION_LENGTHS] = {"lengths", FIELDS(LENGTHS), 1,
        .help = "Routes lbb and equilibrium: [length frequencies](lengths.md) of the catch."},
}, PRIOR_SECTIONS};
// clang-format on
