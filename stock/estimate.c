#include "stock/estimate.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *const PATH_NAMES[PATH_COUNT] = {"biomass", "depletion", "b_bmsy",
                                            "f_fmsy",  "catch",     "process_error"};
const char *const PATH_LABELS[PATH_COUNT] = {
    "Biomass (units of catch)", "Depletion (B/K)",          "B/Bmsy", "F/Fmsy",
    "Catch (units of catch)",   "Process error (log scale)"};
const char *const QUADRANT_NAMES[KOBE_COUNT] = {"green", "yellow", "orange", "red"};

double forecast_f_ratio(const Forecast *forecast, const Estimate *estimate, size_t year,
                        size_t draw)
{
    const Harvest harvest = forecast->harvests[year];
    if (harvest.kind != HARVEST_RECENT_F) {
        return harvest.kind == HARVEST_FMSY ? harvest.amount : NAN;
    }
    const size_t known = observations_catch_years(estimate->data);
    double sum = 0;
    for (size_t t = known - forecast->recent_years; t < known; t++) {
        sum += estimate->paths[PATH_F_FMSY].draws[t * estimate_draws(estimate) + draw];
    }
    return harvest.amount * sum / (double)forecast->recent_years;
}

double forecast_chance(const Forecast *forecast, const Estimate *estimate, size_t year, Goal goal)
{
    const double *shares = forecast->kobe[year];
    if (goal == GOAL_NOT_OVERFISHED) {
        return shares[KOBE_GREEN] + shares[KOBE_ORANGE];
    }
    return year < estimate->forecast_years
               ? shares[KOBE_GREEN] + (goal == GOAL_GREEN ? 0 : shares[KOBE_YELLOW])
               : NAN;
}

static void set_year(const Path *paths, size_t cell, bool has_catch, double values[PATH_COUNT])
{
    if (!has_catch) {
        values[PATH_CATCH] = values[PATH_F_FMSY] = NAN;
    }
    for (PathName path = 0; path < PATH_COUNT; path++) {
        paths[path].draws[cell] = values[path];
    }
}

void forecast_set_year(const Forecast *forecast, const Estimate *estimate, size_t year, size_t draw,
                       double values[PATH_COUNT])
{
    set_year(forecast->paths, year * estimate_draws(estimate) + draw,
             year < estimate->forecast_years, values);
}

void estimate_set_history(const Estimate *estimate, size_t year, size_t draw,
                          double values[PATH_COUNT])
{
    set_year(estimate->paths, year * estimate_draws(estimate) + draw,
             year < observations_catch_years(estimate->data), values);
}

void estimate_set_index(const Estimate *estimate, size_t index, size_t year, size_t draw,
                        double expected, double log_sd)
{
    const size_t cell = year * estimate_draws(estimate) + draw;
    estimate->indices[index].expected.draws[cell] = expected;
    estimate->indices[index].log_sd[cell] = log_sd;
}

/* Once the room for doubts is nearly full, it is kept for warnings that have none yet. */
void estimate_doubt(Estimate *estimate, Warning warning, const char *format, ...)
{
    const bool is_new = !warnings_have(estimate->warnings, warning);
    estimate->warnings |= warnings_of(warning);
    if (estimate->has_words && estimate->n_doubts < MAX_DOUBTS - (is_new ? 0 : WARNING_COUNT / 2)) {
        Doubt *doubt = &estimate->doubts[estimate->n_doubts++];
        doubt->warning = warning;
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(doubt->text, sizeof doubt->text, format, arguments);
        va_end(arguments);
    }
}

void estimate_write_doubts(const Estimate *estimate, WarningTopic topic, Text *lines)
{
    for (const Doubt *doubt = estimate->doubts; doubt < estimate->doubts + estimate->n_doubts;
         doubt++) {
        if (WARNING_TEXTS[doubt->warning].topic == topic) {
            text_printf(lines, "%s\n", doubt->text);
        }
    }
}

const Scalar *estimate_find(const Estimate *estimate, const char *name)
{
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        if (strcmp(estimate->scalars[i].name, name) == 0) {
            return &estimate->scalars[i];
        }
    }
    return NULL;
}

static double rhat_of(const Scalar *scalar)
{
    return scalar->convergence.rhat;
}

static double scarcity_of(const Scalar *scalar)
{
    return -fmin(scalar->convergence.ess_bulk, scalar->convergence.ess_tail);
}

/* A constant's diagnostics are NaN, and it is passed over. */
static const Scalar *highest(const Estimate *estimate, double (*measure)(const Scalar *))
{
    const Scalar *found = &estimate->scalars[0];
    for (size_t i = 1; i < estimate->n_scalars; i++) {
        const Scalar *scalar = &estimate->scalars[i];
        found = measure(scalar) > measure(found) || isnan(measure(found)) ? scalar : found;
    }
    return found;
}

const Scalar *estimate_worst_rhat(const Estimate *estimate)
{
    return highest(estimate, rhat_of);
}

const Scalar *estimate_worst_ess(const Estimate *estimate)
{
    return highest(estimate, scarcity_of);
}

void estimate_kobe(const Estimate *estimate, const Path *paths, size_t year,
                   double shares[KOBE_COUNT])
{
    const size_t n = estimate_draws(estimate);
    size_t counts[KOBE_COUNT] = {0};
    for (size_t i = year * n; i < (year + 1) * n; i++) {
        const bool is_overfished = paths[PATH_B_BMSY].draws[i] < 1;
        if (paths[PATH_F_FMSY].draws[i] >
            1 + 1e-9) { /* or rounding would judge a forecast at Fmsy */
            counts[is_overfished ? KOBE_RED : KOBE_ORANGE]++;
        } else {
            counts[is_overfished ? KOBE_YELLOW : KOBE_GREEN]++;
        }
    }
    for (Quadrant quadrant = 0; quadrant < KOBE_COUNT; quadrant++) {
        shares[quadrant] = n > 1 ? (double)counts[quadrant] / (double)n : NAN;
    }
}
