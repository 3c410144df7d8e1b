/* The last catch, or the limit before, times the recent index over that of the years before it.
 * This is DLMtool's Iratio, and ICES's two-over-three rule. */
#include "mp/recent.h"

typedef enum { BASE_CATCH, BASE_TAC } Base;

typedef struct {
    size_t recent_years, earlier_years;
    Base base;
} Iratio;

static const char *const BASES[] = {"catch", "tac", NULL};

// clang-format off
#define TARGET Iratio
static const Field KEYS[] = {
    KEY("ratio_recent_years", COUNT, recent_years, "2", WINDOW_YEARS(1), "For iratio: the years of the recent index."),
    KEY("ratio_earlier_years", COUNT, earlier_years, "3", WINDOW_YEARS(1), "The years before those, that it is divided by."),
    CHOICE("ratio_base", base, "catch", BASES, "What the ratio multiplies: the last catch, or the limit before."),
};
_Static_assert(sizeof(TARGET) <= RULE_SETTINGS_BYTES, "they must fit in a Procedure");
#undef TARGET
// clang-format on

static bool advise(const Procedure *procedure, const Situation *situation, double *tac,
                   Error *error)
{
    const Iratio *own = (const Iratio *)procedure->own;
    const Observations *data = situation->data;
    const Window late = {own->recent_years, observations_last_year(data)};
    const Window early = {own->earlier_years, late.last - (int)late.count};
    double recent = 0;
    double earlier = 0;
    if (!recent_mean_index(data, situation->index, late, &recent, error) ||
        !recent_mean_index(data, situation->index, early, &earlier, error)) {
        return false;
    }
    const bool has_base = own->base == BASE_TAC && !isnan(situation->previous);
    *tac = (has_base ? situation->previous : recent_last_catch(data)) * recent / earlier;
    return true;
}

const Rule IRATIO = {"iratio", "a rule on the ratio of recent to earlier indices", FIELDS(KEYS),
                     .uses_index = true, .advise = advise};
