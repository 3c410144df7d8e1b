/* The keys of [model.NAME] and [fit]. Only keys.c includes this. */
#ifndef GLAUCA_STUDY_MODEL_KEY_TABLES_H
#define GLAUCA_STUDY_MODEL_KEY_TABLES_H

#include "em/estimator.h"
#include "em/kernel/kernel.h"
#include "em/mcmc.h"
#include "study/field.h"
#include "study/models.h"

// clang-format off
#define TARGET ModelKeys
static const Field MODEL[] = {
    KEY("shape", DISTRIBUTION, model.shape, "1", FROM(0, MAX_SHAPE),
        "Pella-Tomlinson's p: 1 is Schaefer and 0 is Fox."),
    KEY("initial_depletion", DISTRIBUTION, model.initial_depletion, "1",
        FROM(0.001, MAX_INITIAL_DEPLETION), "B/K in the first year."),
    KEY("k_over_max_catch", DISTRIBUTION, model.k, "loguniform(1, 50)",
        FROM(MIN_K_OVER_CATCH, MAX_K_OVER_CATCH), "Prior on K, in multiples of the largest observed catch."),
    KEY("k", DISTRIBUTION, k, OPTIONAL, FROM(0, INFINITY), "Or a prior on K in the units of catch."),
    KEY("log_q", DISTRIBUTION, model.log_q, "uniform(-20, 0)", FROM(-200, 200),
        "Uniform prior on each index's log catchability."),
    KEY("precision", DISTRIBUTION, model.precision, "gamma(0.001, 0.001)", FROM(0, INFINITY),
        "Gamma prior on each index's 1/variance."),
    CHOICE("engine", model.engine, "quadrature", ENGINE_NAMES, "How the model is fitted."),
    KEY("tolerance", NUMBER, model.tolerance, "0.002", FROM(0.0001, 0.05),
        "Quadrature: the relative error allowed in means. Quantiles are allowed five times as much."),
    KEY("chains", COUNT, model.sampler.chains, "4", FROM(1, MAX_CHAINS), "MCMC chains."),
    KEY("iterations", COUNT, model.sampler.iterations, "85000", FROM(10, 1e8),
        "In each chain, burn-in included."),
    KEY("burn_in", COUNT, model.sampler.burn_in, "5000", FROM(0, 1e8),
        "Iterations in which a chain adapts, and that are then dropped."),
    KEY("thin", COUNT, model.sampler.thin, "40", FROM(1, 1e6), "Every thin-th draw is kept."),
    KEY("max_rhat", NUMBER, model.sampler.max_rhat, "1.1", FROM(1, 1000),
        "A fit with this R-hat or more has not converged."),
    CHOICE("cpu_path", model.cpu, "auto", CPU_PATH_NAMES, "The instructions that the inner loop uses."),
};
#undef TARGET

#define TARGET FitKeys
static const Field FIT[] = {
    KEY("title", TEXT, title, OPTIONAL, NO_RANGE, "Heads the report."),
};
#undef TARGET
// clang-format on

#endif
