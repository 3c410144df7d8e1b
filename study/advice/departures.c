/* Ways in which the true stocks differ from what the candidates assume, so that the age-structured
 * model cannot win by being the truth. */
#include "study/advice/steps.h"

/* One stock is as stated but lightly fished, and each of the others takes two changes. */
enum { DEPARTURES = 9 };

static const char *const CHANGES[][2] = {{"cpue_power", "0.75"},
                                         {"recruitment", NULL},
                                         {"growth_scale", "0.8"},
                                         {"selectivity_scale", "1.15"},
                                         {"reported_fraction", NULL},
                                         {"cpue_power", "1.25"},
                                         {"dome", "1"},
                                         {"growth_scale", "1.25"},
                                         {"cv_catch", "0.15"},
                                         {"selectivity_scale", "0.85"},
                                         {"cpue_creep", "0.005"},
                                         {"recruitment", NULL},
                                         {"dome", "1"},
                                         {"cv_catch", "0.15"},
                                         {"cpue_power", "0.75"},
                                         {"selectivity_scale", "0.85"}};

#define LIGHT_MSY "lognormal(2.5, 0.5)"

/* Of the first year's catch. All of the last year's is reported. */
#define FIRST_REPORTED 0.7

static bool has_gear(const Assumptions *given, bool must_be_logistic)
{
    bool has_one = false;
    for (size_t i = 0; i < given->n_fleets; i++) {
        const Selectivity *gear = &given->fleets[i].selectivity;
        has_one = has_one || (gear->at_age == NULL &&
                              (!must_be_logistic || gear->form == SELECTIVITY_LOGISTIC));
    }
    return has_one;
}

static bool user_gives(const Draft *draft, const char *key)
{
    bool is_given = false;
    for (const DraftLine *line = draft->lines; line < draft->lines + draft->count; line++) {
        is_given =
            is_given ||
            (line->entry.key != NULL && word_is(line->entry.key, key) &&
             (entry_is_in(&line->entry, "observation") || entry_is_in(&line->entry, "index")));
    }
    return is_given;
}

static bool can_change(const Draft *draft, const Assumptions *given, const char *key)
{
    if (word_is(key, "growth_scale")) {
        return life_history_has(&given->life, CURVE_OF_GROWTH);
    }
    return word_in(key, WORD_LIST("selectivity_scale", "dome"))
               ? has_gear(given, word_is(key, "dome"))
               : !user_gives(draft, key);
}

static const char *value_of(Draft *draft, const Assumptions *given, const char *const change[2])
{
    if (word_is(change[0], "recruitment")) {
        return CURVE_NAMES[given->life.recruitment.curve == CURVE_RICKER ? CURVE_HOCKEY_STICK
                                                                         : CURVE_RICKER];
    }
    return change[1] != NULL ? change[1]
                             : draft_format(draft, "%d:%g, %d:1", given->years.first,
                                            FIRST_REPORTED, given->years.last);
}

static const char *label_of(Draft *draft, size_t number)
{
    return draft_format(draft, "departure.%c", (int)('A' + number));
}

static void deal(Draft *draft, const Scenario *stated, const Study *study)
{
    const Assumptions *given = &stated->om.given;
    const size_t count =
        study_count_models(study) < DEPARTURES ? study_count_models(study) : DEPARTURES;
    const size_t as_stated =
        count > 2 ? (study_model_number(study, spread_stated_scenario(study)) - 1) % count : count;
    for (size_t i = 0; i < count; i++) {
        draft_add(draft, (IniEntry){label_of(draft, i), .place = {draft->path, 0}}, NULL);
    }
    if (count > 1 && spread_chooses_size(stated)) {
        draft_set(draft, label_of(draft, as_stated % count), "msy_over_max_catch", LIGHT_MSY,
                  "only lightly fished");
    }
    for (size_t i = 0, turn = 0; i < COUNT_OF(CHANGES); i++) {
        turn = turn + 1 < (as_stated < count ? count - 1 : count) && i > 0 ? turn + 1 : 0;
        if (can_change(draft, given, CHANGES[i][0])) {
            draft_offer(draft, label_of(draft, turn + (turn >= as_stated ? 1 : 0)), CHANGES[i][0],
                        value_of(draft, given, CHANGES[i]), NULL);
        }
    }
}

bool departures_add(Draft *draft, const Scenario *stated)
{
    if (stated->study->settings.of[SECTION_DEPARTURE].count > 0) {
        return true;
    }
    const Assumptions *given = &stated->om.given;
    Study study;
    const bool ok = draft_build(draft, &study);
    if (ok) {
        deal(draft, stated, &study);
    }
    study_free(&study);
    if (!life_history_has(&given->life, CURVE_OF_GROWTH) || !has_gear(given, false)) {
        text_add(&draft->warnings,
                 "Growth or selectivity is given by a table, which every simulated stock keeps. "
                 "That favours the models with ages.\n");
    }
    return ok;
}
