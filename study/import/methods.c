#include "em/model.h"
#include "em/priors/leslie.h"
#include "study/import/writer.h"

/* The steepness whose Leslie r stands in for one that is infinite, or beyond any prior. */
#define STAND_IN_STEEPNESS 0.9

/* The matrix has no plus group, so it runs on until under 1% of that group is left. */
static LeslieAges leslie_ages(const Stock *stock)
{
    const size_t oldest = stock->life.max_age;
    const double more = ceil(5 / stock->schedule.at[SEX_FEMALE][oldest].mortality);
    return (LeslieAges){.last_age = (size_t)fmin((double)oldest + more, OLDEST_AGE)};
}

static double rate_of(const Stock *stock, EggSurvival survival)
{
    Error unused;
    double r = NAN;
    return leslie_rate(stock, leslie_ages(stock), survival, &r, &unused) ? r : NAN;
}

static void add_estimator(const Assessment *assessment, Text *out)
{
    const Trajectory *truth = &assessment->truth;
    const double k = assessment->om.unfished.biomass[BIOMASS_EXPLOITABLE];
    double largest = 0;
    for (size_t t = 0; t < truth->n_years; t++) {
        largest = fmax(largest, truth->years[t].yield);
    }
    const double start = truth->years->biomass[BIOMASS_EXPLOITABLE] / k;
    text_printf(out,
                "\n[estimator]\n"
                "; The paper's prior on K, widened if need be to reach a third and three times the "
                "true K.\n"
                "k_over_max_catch = loguniform(%.2g, %.0f)\n"
                "; The models are told the true exploitable biomass of the first year, over K.\n"
                "initial_depletion = %.3g\n",
                fmax(fmin(1, k / largest / 3), MIN_K_OVER_CATCH),
                fmin(fmax(50, 10 * ceil(0.3 * k / largest)), MAX_K_OVER_CATCH),
                fmin(fmax(start, 0.001), MAX_INITIAL_DEPLETION));
    text_add(out, "\n[model.LPM]                     ; Schaefer\nshape = 1\n"
                  "\n[model.PTPM]                    ; Pella-Tomlinson\nshape = uniform(0, 1)\n");
}

/* A spawning output in tonnes is near the weight of the oldest females, or half of that. That of
 * the survival curve is always of young. */
static bool counts_young(const Stock *stock, double r)
{
    const AgeClass *oldest = &stock->schedule.at[SEX_FEMALE][stock->life.max_age];
    const double per_kg = oldest->output / oldest->weight;
    const double highest = rate_of(stock, EGG_SURVIVAL_ONE);
    const bool is_tonnes =
        per_kg > 0.4 && per_kg < 1.1 && stock->life.recruitment.curve != CURVE_SURVIVAL;
    return !is_tonnes && highest > r && highest < MAX_GROWTH_RATE / 2;
}

bool writer_add_methods(Assessment *assessment, Text *out, Arena *arena, Error *error)
{
    Stock stock = assessment->om.stock;
    double r = rate_of(&stock, EGG_SURVIVAL_FROM_STEEPNESS);
    const bool is_pinned = !(r > 0 && r < MAX_GROWTH_RATE);
    if (is_pinned) {
        stock.life.recruitment =
            (Recruitment){CURVE_BEVERTON_HOLT, .steepness = STAND_IN_STEEPNESS};
        r = fmin(rate_of(&stock, EGG_SURVIVAL_FROM_STEEPNESS), MAX_GROWTH_RATE / 2);
    }
    const char *prior =
        is_pinned ? arena_printf(arena, error, "r = normal(pinned, 0.2)\npinned = %.3g\n", r)
                  : "r = normal(leslie, 0.2)\n";
    if (prior == NULL) {
        return false;
    }
    const bool has_young = !is_pinned && counts_young(&stock, r);
    const double scale = fmin(2, MAX_GROWTH_RATE / r);
    add_estimator(assessment, out);
    text_printf(
        out, "\n[prior.DEM]                     ; from the Leslie matrix: r = %.3g as imported\n%s",
        r, prior);
    text_printf(out, "\n[prior.DEML]                    ; half of DEM\n%sscale = 0.5\n", prior);
    if (has_young) {
        text_printf(out,
                    "\n[prior.DEMH]                    ; as if all the young survived: r = "
                    "%.3g\n%sleslie_p0 = 1\n",
                    rate_of(&stock, EGG_SURVIVAL_ONE), prior);
    } else {
        text_printf(out, "\n[prior.DEMH]                    ; a multiple of DEM\n%sscale = %.2g\n",
                    prior, scale);
    }
    text_printf(out,
                "\n[prior.NON]\nr = uniform(0, 0.5)\n"
                "\n[leslie]\nlast_age = %zu                   ; beyond max_age, to stand for the "
                "plus group\n",
                leslie_ages(&stock).last_age);
    if (is_pinned &&
        !assessment_note(assessment, arena, error,
                         "The Leslie r is infinite or above %g at this steepness, so the priors "
                         "are pinned to %.3g: that of a steepness of %g, or 1 if that is less.",
                         MAX_GROWTH_RATE, r, STAND_IN_STEEPNESS)) {
        return false;
    }
    return has_young ||
           assessment_note(assessment, arena, error,
                           "The paper's DEMH lets all the young survive, which gives no usable r "
                           "from this stock's fecundity, so DEMH is %.2g times DEM.",
                           scale);
}
