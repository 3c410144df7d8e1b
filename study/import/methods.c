#include "em/model.h"
#include "study/demography.h"
#include "study/import/writer.h"

/* The matrix has no plus group, so it runs on until under 1% of that group is left. */
static LeslieAges leslie_ages(const Stock *stock)
{
    const size_t oldest = stock->life.max_age;
    const double more = ceil(5 / stock->schedule.at[SEX_FEMALE][oldest].mortality);
    return (LeslieAges){.last_age = (size_t)fmin((double)oldest + more, OLDEST_AGE)};
}

static void add_estimator(const Assessment *assessment, Text *out)
{
    const Trajectory *truth = &assessment->truth;
    const double k = assessment->om.unfished.biomass[BIOMASS_EXPLOITABLE];
    const double largest = trajectory_max_yield(truth);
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

bool writer_add_methods(Assessment *assessment, Text *out, Arena *arena, Error *error)
{
    const LeslieAges ages = leslie_ages(&assessment->om.stock);
    const Demography rates = demography_of(&assessment->om.stock, ages);
    const double r = rates.r;
    const char *prior =
        rates.is_stand_in
            ? arena_printf(arena, error, "r = normal(pinned, 0.2)\npinned = %.3g\n", r)
            : "r = normal(leslie, 0.2)\n";
    if (prior == NULL) {
        return false;
    }
    const double scale = rates.high_r / r;
    add_estimator(assessment, out);
    text_printf(
        out, "\n[prior.DEM]                     ; from the Leslie matrix: r = %.3g as imported\n%s",
        r, prior);
    text_printf(out, "\n[prior.DEML]                    ; half of DEM\n%sscale = 0.5\n", prior);
    if (rates.has_young) {
        text_printf(out,
                    "\n[prior.DEMH]                    ; as if all the young survived: r = "
                    "%.3g\n%sleslie_p0 = 1\n",
                    rates.high_r, prior);
    } else {
        text_printf(out, "\n[prior.DEMH]                    ; a multiple of DEM\n%sscale = %.2g\n",
                    prior, scale);
    }
    text_printf(out,
                "\n[prior.NON]\nr = uniform(0, 0.5)\n"
                "\n[leslie]\nlast_age = %zu                   ; beyond max_age, to stand for the "
                "plus group\n",
                ages.last_age);
    if (rates.is_stand_in &&
        !assessment_note(assessment, arena, error,
                         "The Leslie r is infinite or above %g at this steepness, so the priors "
                         "are pinned to %.3g: that of a steepness of %g, or 1 if that is less.",
                         MAX_GROWTH_RATE, r, STAND_IN_STEEPNESS)) {
        return false;
    }
    return rates.has_young ||
           assessment_note(assessment, arena, error,
                           "The paper's DEMH lets all the young survive, which gives no usable r "
                           "from this stock's fecundity, so DEMH is %.2g times DEM.",
                           scale);
}
