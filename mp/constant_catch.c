/* A given catch, or the mean of the history's last years: DLMtool's CC1 and AvC. */
#include "mp/recent.h"

typedef struct {
    double tonnes;
    size_t years;
} ConstantCatch;

// clang-format off
#define TARGET ConstantCatch
static const Field KEYS[] = {
    KEY("catch_years", COUNT, years, "5", WINDOW_YEARS(0),
        "For constant_catch: the limit is the mean catch of so many last years of the history, or of all with 0."),
    INSTEAD("catch_years", "tonnes", NUMBER, tonnes, FROM(0, 1e15), "Or it is this."),
};
_Static_assert(sizeof(TARGET) <= RULE_SETTINGS_BYTES, "they must fit in a Procedure");
#undef TARGET
// clang-format on

static bool configure(const Section *section, Procedure *procedure, Error *error)
{
    (void)error;
    ConstantCatch *own = (ConstantCatch *)procedure->own;
    own->tonnes = section_has(section, "tonnes") ? own->tonnes : NAN;
    return true;
}

static bool advise(const Procedure *procedure, const Situation *situation, double *tac,
                   Error *error)
{
    const ConstantCatch *own = (const ConstantCatch *)procedure->own;
    const int last = situation->reference_ends;
    const size_t all = (size_t)(last - situation->data->first_year) + 1;
    *tac = own->tonnes;
    return !isnan(own->tonnes) ||
           recent_mean_catch(situation->data, (Window){own->years > 0 ? own->years : all, last},
                             tac, error);
}

const Rule CONSTANT_CATCH = {"constant_catch", "a constant catch", FIELDS(KEYS),
                             .configure = configure, .advise = advise};
