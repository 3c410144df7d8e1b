/* The keys of [model.NAME], [fleet.NAME] and [fit]. Only keys.c includes this. */
#ifndef GLAUCA_STUDY_MODEL_KEY_TABLES_H
#define GLAUCA_STUDY_MODEL_KEY_TABLES_H

#include "base/config/field.h"
#include "em/estimator.h"
#include "em/inference/tree.h"
#include "em/model_keys.h"
#include "em/production/kernel/kernel.h"
#include "em/production/mcmc.h"

// clang-format off
static const char *const CURVE_FORMS[] = {"pella_tomlinson", "fletcher_schaefer", NULL};
static const char *const CATCH_ERRORS[] = {"exact", "lognormal", "estimated_f", NULL};
static const char *const CATCHABILITIES[] = {"flat_log", "flat", "plug_in", NULL};
static const char *const EXTRA_ERRORS[] = {"variance", "scaled_sd", NULL};

static const char *const INFERENCES[] = {"mode", "posterior", NULL};

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are members' names
#define ERROR_KEYS(name, member, cv, rho, least, what) \
    KEY(name "_cv", NUMBER, member.relative_cv, cv, FROM(least, 100), what ", as a multiple of `cv`."), \
    KEY(name "_autocorrelation", NUMBER, member.autocorrelation, rho, FROM(-1, 1), \
        "Of that error, from one year to the next; 1 is a random walk.")

/* In [model] these hold for every fleet. */
#define FLEET_KEYS(fleet) \
    KEY("age_50", DISTRIBUTION, fleet age_50, "uniform(1, 3)", FROM(0, OLDEST_AGE), \
        "Prior on a fleet's age at 50% vulnerability."), \
    KEY("age_dispersion", NUMBER, fleet dispersion, "0.2", FROM(0.05, 100), \
        "Of its logistic vulnerability, in years; 0.2 is nearly a knife edge."), \
    KEY("season_start", COUNT, fleet first_step, "1", FROM(1, MAX_YEAR_STEPS), "The first step in which it fishes."), \
    KEY("season_end", COUNT, fleet last_step, OPTIONAL, FROM(1, MAX_YEAR_STEPS), \
        "The last; the year's last if not given, and before season_start for a season that spans the new year."), \
    ERROR_KEYS("effort", fleet effort, "10", "0.5", 0, "Process error in its effort"), \
    ERROR_KEYS("catchability", fleet catchability, "0", "1", 0, "Process error in its indices' q"), \
    ERROR_KEYS("catch", fleet catches, "1", "0", 0.01, "Observation error in its catch"), \
    ERROR_KEYS("cpue", fleet index, "2", "0", 0.01, "Observation error in its indices")
// NOLINTEND(bugprone-macro-parentheses)

#define TARGET ModelKeys
static const Field MODEL[] = {
    /* For every engine. models.c knows each group by its first key. */
    CHOICE("engine", model.engine, "quadrature", ENGINE_NAMES, "How the model is fitted."),
    KEY("k_over_max_catch", DISTRIBUTION, model.k, "loguniform(1, 50)",
        FROM(MIN_K_OVER_CATCH, MAX_K_OVER_CATCH), "Prior on K, in multiples of the largest observed catch."),
    KEY("k", DISTRIBUTION, k, OPTIONAL, FROM(0, INFINITY), "Or a prior on K in the units of catch."),
    KEY("chains", COUNT, model.sampler.chains, "4", FROM(1, MAX_CHAINS), "Of either sampler."),
    KEY("max_rhat", NUMBER, model.sampler.max_rhat, OPTIONAL, FROM(1, 1000),
        "A fit with this R-hat or more has not converged: 1.1 for MCMC and 1.01 for NUTS if not given."),

    /* Production models */
    KEY("shape", DISTRIBUTION, model.shape, "1", FROM(0, MAX_SHAPE),
        "Pella-Tomlinson's p: 1 is Schaefer and 0 is Fox."),
    KEY("m", DISTRIBUTION, m, OPTIONAL, ABOVE(0, MAX_SHAPE + 1),
        "Or the shape as p + 1, which is JABBA's m and Fletcher's n."),
    KEY("bmsy_over_k", NUMBER, bmsy_over_k, OPTIONAL, FROM(0.1, 0.78), "Or as the peak of the curve."),
    KEY("initial_depletion", DISTRIBUTION, model.initial_depletion, "1",
        FROM(0.001, MAX_INITIAL_DEPLETION), "B/K in the first year."),
    KEY("precision", DISTRIBUTION, model.precision, "gamma(0.001, 0.001)", ABOVE(0, INFINITY),
        "Prior on 1/variance of each index: of its extra error, in the state-space model."),

    /* Those without process error */
    KEY("log_q", DISTRIBUTION, model.log_q, "uniform(-20, 0)", FROM(-200, 200),
        "Uniform prior on each index's log catchability. In `fit` it has no bounds unless it is given."),
    KEY("tolerance", NUMBER, model.tolerance, "0.002", FROM(0.0001, 0.05),
        "Quadrature: the relative error allowed in means. Quantiles are allowed five times as much."),
    KEY("iterations", COUNT, model.sampler.iterations, "85000", FROM(10, 1e8),
        "MCMC: in each chain, burn-in included."),
    KEY("burn_in", COUNT, model.sampler.burn_in, "5000", FROM(0, 1e8),
        "MCMC: iterations in which a chain adapts, and that are then dropped."),
    KEY("thin", COUNT, model.sampler.thin, "40", FROM(1, 1e6), "MCMC: every thin-th draw is kept."),
    CHOICE("cpu_path", model.cpu, "auto", CPU_PATH_NAMES, "The instructions that the inner loop uses."),

    /* NUTS */
    KEY("warmup", COUNT, model.nuts.warmup, "1000", FROM(50, 1e6),
        "NUTS: iterations in which a chain adapts, and that are then dropped."),
    KEY("draws", COUNT, model.nuts.draws, "2500", FROM(20, 1e6), "NUTS: kept from each chain."),
    KEY("target_acceptance", NUMBER, model.nuts.target_acceptance, "0.9", FROM(0.5, 0.999),
        "NUTS: Stan's adapt_delta. A higher one takes smaller steps."),
    KEY("max_depth", COUNT, model.nuts.max_depth, "10", FROM(1, NUTS_DEEPEST),
        "NUTS: a trajectory has at most 2^max_depth steps."),

    /* The state-space production model */
    CHOICE("curve", model.state_space.curve, "pella_tomlinson", CURVE_FORMS,
        "State-space, like the keys that follow: the form of the production curve."),
    KEY("r_m_correlation", NUMBER, model.state_space.r_m_correlation, "0", BETWEEN(-1, 1),
        "Of log r and log m in their prior; both must be lognormal."),
    KEY("depletion_limit", NUMBER, model.state_space.limit, "0", FROM(0, 1),
        "JABBA's Plim: below it, production falls in proportion to B/K."),
    KEY("depletion_floor", NUMBER, model.state_space.floor, "0.001", ABOVE(0, 0.1),
        "The least B/K that a year's catch can leave."),
    KEY("soft_bounds", FLAG, model.state_space.soft_bounds, "no", NO_RANGE,
        "JABBA's penalty on B/K below 0.02 or above the ceiling."),
    KEY("depletion_ceiling", NUMBER, model.state_space.ceiling, "1.3", FROM(1, 10), "That ceiling."),
    KEY("bias_correct", FLAG, model.state_space.bias_correct, "no", NO_RANGE,
        "Give process, index and catch errors a mean of 1, and not a median of 1."),
    KEY("process_precision", DISTRIBUTION, model.state_space.process.prior, "gamma(4, 0.01)",
        ABOVE(0, INFINITY), "Prior on 1/variance of the process error."),
    KEY("process_sd", DISTRIBUTION, process_sd, OPTIONAL, FROM(0, INFINITY),
        "Or on its SD; 0 makes the model deterministic."),
    KEY("early_process_sd", NUMBER, model.state_space.early_process_sd, OPTIONAL, FROM(0, 3),
        "A fixed SD for the years before the first index value."),
    KEY("fixed_sd", NUMBER, model.state_space.fixed_sd, OPTIONAL, FROM(0, 3),
        "Index error added to the SEs: if not given, 0 with SEs and 0.1 without."),
    KEY("extra_sd", DISTRIBUTION, extra_sd, OPTIONAL, FROM(0, MAX_EXTRA_SD),
        "Prior on each index's extra error, in place of `precision`."),
    CHOICE("extra_error", model.state_space.extra_error, "variance", EXTRA_ERRORS,
        "Whether the extra error adds to the variance, or to the mean SD, which each SE then scales."),
    CHOICE("catchability", model.state_space.catchability, "flat_log", CATCHABILITIES,
        "A prior flat in log q, one flat in q as in JABBA, or q at its best value."),
    KEY("q", DISTRIBUTION, model.state_space.q, OPTIONAL, ABOVE(0, INFINITY),
        "Or a prior on every index's q: the index over biomass."),
    CHOICE("catch_error", model.state_space.catch_error, "exact", CATCH_ERRORS,
        "How the reported catch enters."),
    KEY("catch_sd", NUMBER, model.state_space.catch_sd, "0.1", FROM(0.001, 3),
        "SD of the log of a catch that is not exact."),
    KEY("f_sd", DISTRIBUTION, model.state_space.f_sd, "normal(0, 0.5)", ABOVE(0, INFINITY),
        "With estimated_f: prior on the scale of the half-normal prior on F."),
    KEY("depletion_year", YEAR, model.state_space.depletion_year, OPTIONAL, FROM(1, LAST_POSSIBLE_YEAR),
        "A year whose B/K has a prior."),
    KEY("depletion", DISTRIBUTION, model.state_space.depletion, OPTIONAL, ABOVE(0, INFINITY), "That prior."),

    /* Age-structured models */
    CHOICE("inference", model.inference, "mode", INFERENCES,
        "Age-structured, like the keys that follow: the mode with standard errors, or draws by NUTS."),
    KEY("starts", COUNT, model.starts, "4", FROM(1, 32), "Starting points of the search for the mode."),
    KEY("steepness", DISTRIBUTION, model.aspm.steepness, "uniform(0.3, 0.95)", FROM(LOWEST_STEEPNESS, 1),
        "Prior on Beverton-Holt steepness."),
    KEY("r0", DISTRIBUTION, model.aspm.r0, OPTIONAL, ABOVE(0, INFINITY),
        "Prior on unfished recruits, in fish, in place of one on K."),
    KEY("initial_f", DISTRIBUTION, model.aspm.initial_f, "0", FROM(0, 3),
        "The stock starts at its equilibrium under this F."),
    KEY("mortality_scale", NUMBER, mortality_scale, "1", FROM(0.05, 20),
        "The estimator takes M to be this multiple of the stock's."),
    KEY("growth_scale", NUMBER, growth_scale, "1", FROM(0.05, 20), "The same for growth_k."),
    KEY("maturity_scale", NUMBER, maturity_scale, "1", FROM(0.05, 20), "The same for maturity_length_50."),
    KEY("selectivity_scale", NUMBER, selectivity_scale, "1", FROM(0.05, 20),
        "aspm_fast: the same for selectivity_length_50."),

    /* Porch's model */
    KEY("steps", COUNT, model.aspm.steps, "12", FROM(1, MAX_YEAR_STEPS),
        "aspm, like the keys that follow: time steps in a year."),
    KEY("spawning_step", COUNT, model.aspm.spawning_step, "1", FROM(1, MAX_YEAR_STEPS),
        "Spawners are counted at the start of this step."),
    KEY("recruit_age", COUNT, model.aspm.recruit_age, "1", FROM(1, OLDEST_AGE), "The youngest age."),
    KEY("cv", DISTRIBUTION, model.aspm.cv, "uniform(0.01, 2)", ABOVE(0, INFINITY),
        "Prior on the CV of which every `_cv` below is a multiple."),
    KEY("relative_q", DISTRIBUTION, model.aspm.relative_q, "uniform(0.01, 10)", ABOVE(0, INFINITY),
        "Prior on q x the largest catch / the index's geometric mean."),
    KEY("use_se", FLAG, model.aspm.uses_se, "no", NO_RANGE,
        "Multiply each index value's CV by its SE over that index's smallest."),
    ERROR_KEYS("recruitment", model.aspm.recruitment, "0", "0", 0, "Process error in recruitment"),
    ERROR_KEYS("mortality", model.aspm.mortality, "0", "0", 0, "Process error in M"),
    FLEET_KEYS(model.aspm.usual.),
};
#undef TARGET

#define TARGET FleetSettings
static const Field FLEET[] = {
    KEY("indices", TEXT, indices, OPTIONAL, NO_RANGE,
        "The headings of its indices. One that no fleet lists goes to that of its name, or else to the first."),
    FLEET_KEYS(),
};
#undef TARGET

#define TARGET FitKeys
static const Field FIT[] = {
    KEY("title", TEXT, title, OPTIONAL, NO_RANGE, "Heads the report."),
    KEY("stock", TEXT, data.stock, OPTIONAL, NO_RANGE, "The stock to fit, in a table of several."),
    KEY("years", TEXT, data.years, OPTIONAL, NO_RANGE, "The years to use, as in `1990:2015` or `1990:`."),
    KEY("year_column", TEXT, data.year_column, OPTIONAL, NO_RANGE, "The heading of the years."),
    KEY("catch_columns", TEXT, data.catch_columns, OPTIONAL, NO_RANGE,
        "The headings of the columns whose sum is the catch."),
    KEY("indices", TEXT, data.indices, OPTIONAL, NO_RANGE, "The headings of the indices to fit."),
    KEY("drop_indices", TEXT, data.drop_indices, OPTIONAL, NO_RANGE, "Or of those to leave out."),
    KEY("effort_columns", TEXT, data.effort_columns, OPTIONAL, NO_RANGE,
        "The headings of efforts. Catch over each is an index."),
    KEY("fleet_column", TEXT, data.fleet_columns, OPTIONAL, NO_RANGE,
        "The heading of the fleets' names, in a table with a row for each year and fleet."),
    KEY("ignore_columns", TEXT, data.ignore_columns, OPTIONAL, NO_RANGE, "The headings of columns to ignore."),
    KEY("fill_catch", FLAG, data.fill_catch, "no", NO_RANGE,
        "Fill a gap in the catch with a straight line between the years on either side."),
    KEY("peels", COUNT, peels, "0", FROM(0, 30), "Years of retrospective analysis and hindcasting."),
    KEY("forecast_years", COUNT, forecast_years, "0", FROM(0, 100), "Years to project."),
    KEY("forecast_catch", TEXT, forecast_catch, "recent", NO_RANGE,
        "A forecast for each of a list, as in `recent, 80%, 12000`; or one along year:catch points."),
    KEY("recent_years", COUNT, recent_years, "5", FROM(1, MAX_YEARS),
        "The recent catch, and any percentage, is of the mean over this many last years."),
    KEY("resample_errors", FLAG, resample_errors, "no", NO_RANGE,
        "Draw future process errors from the estimated ones, and not from their normal distribution."),
};
#undef TARGET
// clang-format on

#endif
