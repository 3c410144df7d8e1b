/* The keys of [model.NAME] and [fit]. Only keys.c includes this. */
#ifndef GLAUCA_STUDY_MODEL_KEY_TABLES_H
#define GLAUCA_STUDY_MODEL_KEY_TABLES_H

#include "em/estimator.h"
#include "em/kernel/kernel.h"
#include "em/mcmc.h"
#include "em/nuts/tree.h"
#include "study/field.h"
#include "study/models.h"

// clang-format off
static const char *const CURVE_FORMS[] = {"pella_tomlinson", "fletcher_schaefer", NULL};
static const char *const CATCH_ERRORS[] = {"exact", "lognormal", "estimated_f", NULL};
static const char *const CATCHABILITIES[] = {"flat_log", "flat", "plug_in", NULL};
static const char *const EXTRA_ERRORS[] = {"variance", "scaled_sd", NULL};

#define TARGET ModelKeys
static const Field MODEL[] = {
    KEY("shape", DISTRIBUTION, model.shape, "1", FROM(0, MAX_SHAPE),
        "Pella-Tomlinson's p: 1 is Schaefer and 0 is Fox."),
    KEY("m", DISTRIBUTION, m, OPTIONAL, ABOVE(0, MAX_SHAPE + 1),
        "Or the shape as p + 1, which is JABBA's m and Fletcher's n."),
    KEY("bmsy_over_k", NUMBER, bmsy_over_k, OPTIONAL, FROM(0.1, 0.78), "Or as the peak of the curve."),
    KEY("initial_depletion", DISTRIBUTION, model.initial_depletion, "1",
        FROM(0.001, MAX_INITIAL_DEPLETION), "B/K in the first year."),
    KEY("k_over_max_catch", DISTRIBUTION, model.k, "loguniform(1, 50)",
        FROM(MIN_K_OVER_CATCH, MAX_K_OVER_CATCH), "Prior on K, in multiples of the largest observed catch."),
    KEY("k", DISTRIBUTION, k, OPTIONAL, FROM(0, INFINITY), "Or a prior on K in the units of catch."),
    KEY("log_q", DISTRIBUTION, model.log_q, "uniform(-20, 0)", FROM(-200, 200),
        "Uniform prior on each index's log catchability."),
    KEY("precision", DISTRIBUTION, model.precision, "gamma(0.001, 0.001)", ABOVE(0, INFINITY),
        "Prior on 1/variance of each index: of its extra error, in the state-space model."),
    CHOICE("engine", model.engine, "quadrature", ENGINE_NAMES, "How the model is fitted."),
    KEY("tolerance", NUMBER, model.tolerance, "0.002", FROM(0.0001, 0.05),
        "Quadrature: the relative error allowed in means. Quantiles are allowed five times as much."),
    KEY("chains", COUNT, model.sampler.chains, "4", FROM(1, MAX_CHAINS), "Of either sampler."),
    KEY("iterations", COUNT, model.sampler.iterations, "85000", FROM(10, 1e8),
        "MCMC: in each chain, burn-in included."),
    KEY("burn_in", COUNT, model.sampler.burn_in, "5000", FROM(0, 1e8),
        "MCMC: iterations in which a chain adapts, and that are then dropped."),
    KEY("thin", COUNT, model.sampler.thin, "40", FROM(1, 1e6), "MCMC: every thin-th draw is kept."),
    KEY("max_rhat", NUMBER, model.sampler.max_rhat, OPTIONAL, FROM(1, 1000),
        "A fit with this R-hat or more has not converged: 1.1 for MCMC and 1.01 for NUTS if not given."),
    KEY("warmup", COUNT, model.nuts.warmup, "1000", FROM(50, 1e6),
        "NUTS: iterations in which a chain adapts, and that are then dropped."),
    KEY("draws", COUNT, model.nuts.draws, "2500", FROM(20, 1e6), "NUTS: kept from each chain."),
    KEY("target_acceptance", NUMBER, model.nuts.target_acceptance, "0.9", FROM(0.5, 0.999),
        "NUTS: Stan's adapt_delta. A higher one takes smaller steps."),
    KEY("max_depth", COUNT, model.nuts.max_depth, "10", FROM(1, NUTS_DEEPEST),
        "NUTS: a trajectory has at most 2^max_depth steps."),
    CHOICE("cpu_path", model.cpu, "auto", CPU_PATH_NAMES, "The instructions that the inner loop uses."),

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
};
#undef TARGET

#define TARGET FitKeys
static const Field FIT[] = {
    KEY("title", TEXT, title, OPTIONAL, NO_RANGE, "Heads the report."),
    KEY("catch_columns", TEXT, catch_columns, OPTIONAL, NO_RANGE,
        "The headings of the columns whose sum is the catch."),
    KEY("indices", TEXT, indices, OPTIONAL, NO_RANGE, "The headings of the indices to fit."),
    KEY("drop_indices", TEXT, drop_indices, OPTIONAL, NO_RANGE, "Or of those to leave out."),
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
