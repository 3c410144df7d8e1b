/* GB_slope (Geromont and Butterworth 2015): the last catch times 1 + gain x slope, within a cap. */
#include "mp/recent.h"

typedef struct {
    size_t years;
    double gain, cap;
} GbSlope;

// clang-format off
#define TARGET GbSlope
static const Field KEYS[] = {
    KEY("trend_years", COUNT, years, "5", WINDOW_YEARS(2), "For gb_slope: the years of the index's slope."),
    KEY("trend_gain", NUMBER, gain, "1", FROM(0, 100), "The limit differs from the last catch by this times that slope."),
    KEY("trend_cap", NUMBER, cap, "0.2", FROM(0, 1), "And by no more than this share."),
};
_Static_assert(sizeof(TARGET) <= RULE_SETTINGS_BYTES, "they must fit in a Procedure");
#undef TARGET
// clang-format on

static bool advise(const Procedure *procedure, const Situation *situation, double *tac,
                   Error *error)
{
    const GbSlope *own = (const GbSlope *)procedure->own;
    double slope = 0;
    if (!recent_slope(situation->data, situation->index, own->years, &slope, error)) {
        return false;
    }
    *tac = recent_last_catch(situation->data) *
           (1 + fmin(fmax(own->gain * slope, -own->cap), own->cap));
    return true;
}

const Rule GB_SLOPE = {"gb_slope", "a rule that moves the last catch with the slope of the index",
                       FIELDS(KEYS), .uses_index = true, .advise = advise};
