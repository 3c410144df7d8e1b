/* Islope (Geromont and Butterworth 2015): TAC = T' (1 + gain x slope), where T' is the limit
 * before. The first is a cut from the recent catch. */
#include "mp/recent.h"

typedef struct {
    size_t years;
    double gain, first_cut;
} Islope;

// clang-format off
#define TARGET Islope
static const Field KEYS[] = {
    KEY("slope_years", COUNT, years, "5", WINDOW_YEARS(2),
        "For islope: the years of the index's slope, and of the catch that it starts from."),
    KEY("slope_gain", NUMBER, gain, "0.4", FROM(0, 100), "The limit changes by this times that slope."),
    KEY("first_cut", NUMBER, first_cut, "0.2", FROM(0, 1), "The share of that catch which is cut at the start."),
};
_Static_assert(sizeof(TARGET) <= RULE_SETTINGS_BYTES, "they must fit in a Procedure");
#undef TARGET
// clang-format on

static bool advise(const Procedure *procedure, const Situation *situation, double *tac,
                   Error *error)
{
    const Islope *own = (const Islope *)procedure->own;
    const Observations *data = situation->data;
    double base = situation->previous;
    double slope = 0;
    if (!recent_slope(data, situation->index, own->years, &slope, error)) {
        return false;
    }
    if (isnan(base)) {
        if (!recent_mean_catch(data, (Window){own->years, observations_catch_year(data)}, &base,
                               error)) {
            return false;
        }
        base *= 1 - own->first_cut;
    }
    *tac = base * fmax(1 + own->gain * slope, 0);
    return true;
}

const Rule ISLOPE = {"islope", "a rule that moves the limit with the slope of the index",
                     FIELDS(KEYS), .uses_index = true, .advise = advise};
