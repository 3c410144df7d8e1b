#include "study/design/management.h"

#include "base/words.h"
#include "mp/keys.h"
#include "om/reference.h"
#include "results/loop/scores.h"

#include <string.h>

static const char *const THIRDS[] = {"short", "medium", "long"};
static const char *const MISREPORTING[] = {"continues", "stops", NULL};

typedef struct {
    double share;
} Quota;

// clang-format off
#define TARGET Management
static const Field MANAGEMENT[] = {
    KEY("years", COUNT, years, "30", FROM(1, MAX_MANAGED_YEARS), "Years to project, after last_year."),
    KEY("interval", COUNT, interval, "3", FROM(1, MAX_MANAGED_YEARS), "Years for which a catch limit holds."),
    KEY("data_gap", COUNT, data_gap, "1", FROM(1, 50), "The limit for a year uses data up to this many years before it."),
    KEY("initial_tac", NUMBER, initial_tac, OPTIONAL, FROM(0, 1e15),
        "The limit in force in last_year, in reported tonnes. Without it, the first change is measured from the last reported catch."),
    CHOICE("misreporting", misreporting, "continues", MISREPORTING,
        "Whether reported_fraction holds after last_year too. While it does, the true catch is the limit over that fraction."),
    KEY("overage", NUMBER, overage, "0", ABOVE(-1, 10), "How far the catch is above the limit on average: 0.1 is 10%."),
    KEY("implementation_sd", NUMBER, implementation_sd, "0", FROM(0, 5),
        "The standard deviation of the catch over the limit, which is lognormal and new in each year."),
    KEY("max_f", NUMBER, max_f, "4", ABOVE(0, MAX_FISHING_MORTALITY),
        "The largest F of fully selected fish. If that cannot take the limit, the catch falls short."),
    KEY("future_recruitment", BY_YEAR, future_recruitment, "1", FROM(0, 100),
        "Multiplies the recruits after last_year: one number, or year:value points for a later step or a trend."),
    KEY("future_mortality", BY_YEAR, future_mortality, "1", ABOVE(0, 100), "The same for natural mortality."),
    KEY("index_lapse", COUNT, index_lapse, "5", FROM(0, MAX_YEARS),
        "An index whose cpue_se lists its years goes on after last_year if it has a value in so many last years."),
    KEY("limit_b_bmsy", NUMBER, limit_b_bmsy, "0.4", ABOVE(0, 10), "The limit reference point of the metrics, as B/Bmsy."),
    INSTEAD("limit_b_bmsy", "limit_depletion", NUMBER, limit_depletion, ABOVE(0, 1), "Or as a share of the unfished biomass."),
    KEY("yearly_rows", FLAG, keeps_years, "yes", NO_RANGE,
        "Store every year of every projection. With no, the view `management` is empty, and the metrics stay."),
};
#undef TARGET

#define TARGET Period
static const Field PERIOD[] = {
    KEY("from", COUNT, from, "1", FROM(1, MAX_MANAGED_YEARS), "Its first year, where 1 is the year after last_year."),
    KEY("to", COUNT, to, OPTIONAL, FROM(1, MAX_MANAGED_YEARS), "Its last; that of the projection if not given."),
};
#undef TARGET

#define TARGET Quota
static const Field QUOTA[] = {
    KEY("share", NUMBER, share, REQUIRED, FROM(0, 1e15), "Of the catch limit, in any units."),
};
#undef TARGET

static const SectionKind KINDS[MANAGEMENT_KINDS] = {
    [KIND_MANAGEMENT] = {"management", FIELDS(MANAGEMENT), 1,
        .help = "Makes the study a [closed loop](closed-loop.md). The keys of [procedure.NAME] may be given here too."},
    [KIND_PROCEDURE] = {"procedure", .most = MAX_PROCEDURES, .parent = "management",
        .help = "A [management procedure](procedures.md), which follows [management] wherever it is silent."},
    [KIND_PERIOD] = {"period", FIELDS(PERIOD), MAX_PERIODS,
        .help = "Years over which the metrics are also taken. Without any, they are short, medium and long: the thirds of the projection."},
    [KIND_QUOTA] = {"quota", FIELDS(QUOTA), MAX_FLEETS,
        .help = "The part of the limit that goes to the fleet of this name. Without any, the fleets keep their shares of F."},
};
// clang-format on

bool management_sections(SectionKind kinds[MANAGEMENT_KINDS], Arena *arena, Error *error)
{
    memcpy(kinds, KINDS, sizeof KINDS);
    return procedure_list_keys(&kinds[KIND_PROCEDURE].fields, arena, error);
}

static const Section *main_section(const Sections *of)
{
    return of[KIND_MANAGEMENT].items[0];
}

bool management_is_given(const Sections *of)
{
    return main_section(of)->place.line > 0 || main_section(of)->n_given > 0;
}

bool management_check_sections(const Sections *of, Error *error)
{
    if (management_is_given(of)) {
        return of[KIND_PROCEDURE].count > 0
                   ? procedures_check_keys(of[KIND_PROCEDURE], error)
                   : FAIL_AT(error, main_section(of)->place,
                             "[management] has nothing to test; add a [procedure.NAME] with, for "
                             "example, rule = islope");
    }
    for (size_t kind = KIND_PROCEDURE; kind < MANAGEMENT_KINDS; kind++) {
        if (of[kind].count > 0) {
            return FAIL_AT(
                error, of[kind].items[0]->place,
                "[%s] is only for a closed loop; add a [management] section, such as one "
                "with years = 30",
                of[kind].items[0]->label);
        }
    }
    return true;
}

size_t management_most_years(const Sections *of)
{
    const Values years = section_setting(main_section(of), "years")->values;
    double most = 0;
    for (size_t i = 0; i < years.count; i++) {
        most = fmax(most, years.items[i].number);
    }
    return (size_t)most;
}

size_t management_most_periods(const Sections *of)
{
    return 1 + (of[KIND_PERIOD].count > 0 ? of[KIND_PERIOD].count : COUNT_OF(THIRDS));
}

static bool load_period(const Section *section, size_t scenario, size_t years, Period *period,
                        Error *error)
{
    *period = (Period){section->name, .to = years};
    section_fill(section, scenario, period);
    if (word_is(section->name, WHOLE_PERIOD)) {
        return FAIL_AT(error, section->place,
                       "\"%s\" is the name of the whole projection; rename [%s]", WHOLE_PERIOD,
                       section->label);
    }
    return (period->from <= period->to && period->to <= years) ||
           FAIL_AT(
               error, section_place(section, period->to > years ? "to" : "from"),
               "[%s] runs from year %zu to year %zu of a projection of %zu years; put it within "
               "them, or raise years in [management]",
               section->label, period->from, period->to, years);
}

/* catch in the period "msy" would be taken for the score catch_msy. */
static bool check_metric_names(const Section *section, Error *error)
{
    for (Score a = 0; a < SCORE_COUNT; a++) {
        const size_t length = strlen(SCORE_TEXTS[a].name);
        for (Score b = 0; b < SCORE_COUNT; b++) {
            const char *name = SCORE_TEXTS[b].name;
            if (word_starts(name, SCORE_TEXTS[a].name) && name[length] == '_' &&
                word_starts(section->name, name + length + 1)) {
                return FAIL_AT(error, section->place,
                               "a metric of [%s] could be taken for %s; rename it", section->label,
                               name);
            }
        }
    }
    return true;
}

static bool load_periods(const Sections *given, size_t scenario, Management *management,
                         Error *error)
{
    const size_t years = management->years;
    management->periods[0] = (Period){WHOLE_PERIOD, 1, years};
    management->n_periods = 1;
    for (size_t i = 0; given->count == 0 && years >= COUNT_OF(THIRDS) && i < COUNT_OF(THIRDS);
         i++) {
        management->periods[management->n_periods++] = (Period){
            THIRDS[i], 1 + years * i / COUNT_OF(THIRDS), years * (i + 1) / COUNT_OF(THIRDS)};
    }
    bool ok = true;
    for (size_t i = 0; ok && i < given->count; i++) {
        ok = load_period(given->items[i], scenario, years,
                         &management->periods[management->n_periods++], error) &&
             check_metric_names(given->items[i], error);
    }
    return ok;
}

static bool find_fleet(const Section *section, const Assumptions *truth, size_t *fleet,
                       Error *error)
{
    if (!fleets_find(truth->fleets, truth->n_fleets, section->name, fleet)) {
        return FAIL_AT(error, section->place,
                       "there is no [fleet.%s]; name one of the study's fleets", section->name);
    }
    return truth->fleets[*fleet].bycatch_f == 0 ||
           FAIL_AT(error, section->place,
                   "[fleet.%s] has a fixed bycatch_f, and so no quota; remove one of the two",
                   section->name);
}

bool management_load_quotas(const Sections *of, size_t scenario, bool counts_discards,
                            OperatingModel *model, Error *error)
{
    const Sections *given = &of[KIND_QUOTA];
    double quotas[MAX_FLEETS] = {0};
    double total = 0;
    for (size_t i = 0; i < given->count; i++) {
        size_t fleet = 0;
        Quota quota = {0};
        if (!find_fleet(given->items[i], &model->given, &fleet, error)) {
            return false;
        }
        section_fill(given->items[i], scenario, &quota);
        total += quotas[fleet] = quota.share;
    }
    if (total == 0) {
        return given->count == 0 ||
               FAIL_AT(error, given->items[0]->place,
                       "every fleet's share is 0; give one a share above that");
    }
    for (size_t i = 0; i < model->given.n_fleets; i++) {
        quotas[i] /= total;
    }
    if (!reference_follow_quotas(model, quotas, counts_discards, error)) {
        error_locate(error, given->items[0]->place);
        return false;
    }
    return true;
}

static bool check_years(const Section *section, const Management *management, Years history,
                        Error *error)
{
    const size_t n_years = (size_t)(history.last - history.first) + 1;
    if (n_years + management->years >= MAX_YEARS ||
        history.last + (int)management->years > LAST_POSSIBLE_YEAR) {
        return FAIL_AT(
            error, section_place(section, "years"),
            "with the history that is more than the limit of %d years, or beyond the year %d; "
            "project fewer",
            MAX_YEARS - 1, LAST_POSSIBLE_YEAR);
    }
    if (management->data_gap > n_years) {
        return FAIL_AT(
            error, section_place(section, "data_gap"),
            "a gap of %zu years leaves no data for the first limit, since the history has "
            "%zu; use a shorter one",
            management->data_gap, n_years);
    }
    const Years future = {history.last + 1, history.last + (int)management->years};
    return years_check_setting(section_setting(section, "future_recruitment"), future, error) &&
           years_check_setting(section_setting(section, "future_mortality"), future, error);
}

static void continue_indices(Sampling *sampling, int last_year, size_t lapse)
{
    for (IndexSampling *index = sampling->index; index < sampling->index + sampling->n_indices;
         index++) {
        const Series *points = index->values.count > 0 ? &index->values : &index->se;
        const double last_point = points->count > 0 ? points->x[points->count - 1] : 0;
        const bool goes_on = last_point <= last_year && last_point + (double)lapse > last_year;
        index->goes_on_after = goes_on ? last_year : 0;
    }
}

bool management_load(const Sections *of, size_t scenario, const Assumptions *truth,
                     Sampling *sampling, Management *management, Error *error)
{
    management->initial_tac = NAN;
    management->limit_b_bmsy = management->limit_depletion = 0;
    section_fill(main_section(of), scenario, management);
    sampling->truthful_after =
        management->misreporting == MISREPORTING_STOPS ? truth->years.last : 0;
    continue_indices(sampling, truth->years.last, management->index_lapse);
    return check_years(main_section(of), management, truth->years, error) &&
           load_periods(&of[KIND_PERIOD], scenario, management, error);
}
