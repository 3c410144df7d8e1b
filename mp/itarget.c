/* Itarget (Geromont and Butterworth 2015). With J the recent index, the limit is half of a
 * reference catch at J = I0 and all of it at the target. Below I0 it falls as J squared. */
#include "mp/recent.h"

/* I0, as a share of the mean index at the end of the history. */
#define THRESHOLD 0.8

typedef struct {
    size_t years;
    double multiple, cut;
} Itarget;

// clang-format off
#define TARGET Itarget
static const Field KEYS[] = {
    KEY("target_years", COUNT, years, "5", WINDOW_YEARS(1),
        "For itarget: the years of the recent index and of the reference catch. The reference index has twice as many."),
    KEY("target_multiple", NUMBER, multiple, "1.5", ABOVE(THRESHOLD, 100), "The target, over the reference index."),
    KEY("target_cut", NUMBER, cut, "0", FROM(0, 1), "The share that is cut from the reference catch."),
};
_Static_assert(sizeof(TARGET) <= RULE_SETTINGS_BYTES, "they must fit in a Procedure");
#undef TARGET
// clang-format on

static bool advise(const Procedure *procedure, const Situation *situation, double *tac,
                   Error *error)
{
    const Itarget *own = (const Itarget *)procedure->own;
    const Observations *data = situation->data;
    const int end = situation->reference_ends;
    double caught = 0;
    double reference = 0;
    double recent = 0;
    if (!recent_mean_catch(data, (Window){own->years, end}, &caught, error) ||
        !recent_mean_index(data, situation->index, (Window){2 * own->years, end}, &reference,
                           error) ||
        !recent_mean_index(data, situation->index,
                           (Window){own->years, observations_last_year(data)}, &recent, error)) {
        return false;
    }
    const double level = recent / reference;
    const double half = (1 - own->cut) * caught / 2;
    *tac = level > THRESHOLD ? half * (1 + (level - THRESHOLD) / (own->multiple - THRESHOLD))
                             : half * pow(level / THRESHOLD, 2);
    return true;
}

const Rule ITARGET = {"itarget", "a rule that aims at a target for the index", FIELDS(KEYS),
                      .uses_index = true, .advise = advise};
