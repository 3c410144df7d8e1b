/* The priors to be tested. Each is built once, from the stated biology. */
#include "study/advice/steps.h"
#include "study/demography.h"

/* Enough for a prior, and few enough to quote. */
enum { DIGITS = 3 };

static bool add_curve(Draft *draft, const Scenario *stated, const Section *prior, const char *label)
{
    const Study *study = stated->study;
    DerivedCurve curve;
    if (!derived_curve(study->derived, &study->settings, prior, stated->index, &stated->stated.life,
                       &curve, draft->error)) {
        return false;
    }
    if (2 * curve.hmsy > MAX_GROWTH_RATE) {
        text_printf(&draft->warnings,
                    "The yield curve gives a harvest rate at MSY of %.3g, which the Schaefer model "
                    "cannot have, so %s takes %g.\n",
                    curve.hmsy, prior->name, MAX_GROWTH_RATE / 2);
    }
    draft_set(draft, label, "derived_hmsy",
              draft_format(draft, "%.*g", DIGITS, fmin(curve.hmsy, MAX_GROWTH_RATE / 2)),
              "r is this times 1 + the model's shape");
    draft_set(draft, label, "derived_sd", draft_format(draft, "%.*g", DIGITS, curve.hmsy_log_sd),
              NULL);
    draft_set(draft, label, "derived_m", draft_format(draft, "%.*g", DIGITS, curve.m), NULL);
    return true;
}

static void keep_key(Draft *draft, const Section *prior, const char *label, const char *key)
{
    if (section_gives(prior, key)) {
        draft_set(draft, label, key,
                  draft_format(draft, "%s", section_setting(prior, key)->values.items->text), NULL);
    }
}

static bool check_no_list(const Section *prior, Error *error)
{
    const Setting *list = section_first_list(prior);
    return list == NULL ||
           FAIL_AT(error, list->place,
                   "%s is a list; give each candidate a [prior.NAME] of its own", list->field->key);
}

/* Puts numbers in place of the words that would follow each true stock. */
static bool pin_prior(Draft *draft, const Scenario *stated, const Section *prior, LeslieAges ages)
{
    const Stock *stock = &stated->stated;
    const char *label = draft_format(draft, "%s", prior->label);
    Distribution r;
    Distribution steepness = {0};
    if (!check_no_list(prior, draft->error) ||
        !methods_steepness(prior, stated->index, stock, &steepness, draft->error)) {
        return false;
    }
    const DraftLine *models = draft_find(draft, label, "models");
    const IniEntry kept = models != NULL ? models->entry : (IniEntry){0};
    draft_remove_section(draft, label);
    keep_key(draft, prior, label, "description");
    if (models != NULL) {
        draft_add(draft, kept, NULL);
    }
    if (section_has(prior, "steepness")) {
        draft_set(draft, label, "steepness",
                  draft_format(draft, "%s", distribution_brief(&steepness, 6).text), NULL);
        keep_key(draft, prior, label, "mortality_error");
    }
    if (methods_is_derived(prior, stated->index)) {
        if (methods_is_demographic(prior, stated->index)) {
            return FAIL_AT(draft->error, section_place(prior, "r"),
                           "advise cannot mix leslie or pinned with the derived words; write a "
                           "number for one of them");
        }
        for (const char *const *key = WORD_LIST("r", "scale", "width"); *key != NULL; key++) {
            keep_key(draft, prior, label, *key);
        }
        return add_curve(draft, stated, prior, label);
    }
    if (!methods_prior(prior, stated->index, stock, ages, &r, draft->error)) {
        return false;
    }
    if (!section_gives(prior, "r")) {
        draft_add(draft, (IniEntry){label, .place = {draft->path, 0}}, NULL);
        return true;
    }
    const int digits = methods_needs_stock(prior, stated->index) ? DIGITS : 15;
    draft_set(draft, label, "r", draft_format(draft, "%s", distribution_brief(&r, digits).text),
              NULL);
    return true;
}

static void offer_prior(Draft *draft, const char *label, const char *description, const char *r)
{
    if (draft_find(draft, label, NULL) == NULL) {
        draft_set(draft, label, "description", description, NULL);
        if (r != NULL) {
            draft_set(draft, label, "r", r, NULL);
        }
    }
}

static const char *about(Draft *draft, double r)
{
    return draft_format(draft, "normal(%.*g, 0.2)", DIGITS, r);
}

static LeslieAges ages_of(const Scenario *stated)
{
    LeslieAges ages = {0};
    section_fill(scenario_section(stated, SECTION_LESLIE), stated->index, &ages);
    return ages;
}

/* JABBA takes no normal prior. */
static const char *lognormal_about(Draft *draft, double r)
{
    return draft_format(draft, "lognormal(%.*g, 0.4)", DIGITS, r);
}

bool priors_is_usual(const char *name)
{
    return word_in(name, WORD_LIST("LESLIE", "HALF", "ALL_EGGS", "FLAT", "CURVE", "DEFAULT",
                                   "LOG_LESLIE", "LOG_HALF", "STEEPNESS"));
}

/* The first four are those of Geng et al. (2020), with their SD. Their flat prior ends at 0.5,
 * about three times their Leslie r. */
static void offer_priors(Draft *draft, const Scenario *stated)
{
    const Demography rates = demography_of(&stated->stated, ages_of(stated));
    if (rates.is_stand_in) {
        text_printf(&draft->warnings,
                    "The Leslie matrix gives no usable r at the stated steepness, so its priors "
                    "take that of a steepness of %g.\n",
                    STAND_IN_STEEPNESS);
    }
    offer_prior(draft, "prior.LESLIE", "the prior from the Leslie matrix", about(draft, rates.r));
    offer_prior(draft, "prior.HALF", "half the Leslie prior", about(draft, rates.r / 2));
    offer_prior(draft, "prior.ALL_EGGS",
                rates.has_young
                    ? "the prior in which every egg survives"
                    : "twice the Leslie prior, since the survival of every egg gives no usable r",
                about(draft, rates.high_r));
    offer_prior(draft, "prior.FLAT", "a flat prior",
                draft_format(draft, "uniform(0, %g)",
                             fmin(fmax(round(30 * rates.r) / 10, 0.5), MAX_GROWTH_RATE)));
    offer_prior(draft, "prior.CURVE", "the prior from the yield curve",
                "lognormal(derived, derived_sd)");
    offer_prior(draft, "prior.DEFAULT", "the default prior", "lognormal(0.2, 0.5)");
    offer_prior(draft, "prior.LOG_LESLIE", "a lognormal prior about the Leslie r",
                lognormal_about(draft, rates.r));
    offer_prior(draft, "prior.LOG_HALF", "a lognormal prior about half the Leslie r",
                lognormal_about(draft, rates.r / 2));
    offer_prior(draft, "prior.STEEPNESS", "a prior on steepness", NULL);
}

static double number_in(const Draft *draft, const char *key)
{
    const DraftLine *line = draft_find(draft, "prior.CURVE", key);
    double number = 0;
    return line != NULL && number_parse(line->entry.value, &number) ? number : 0;
}

bool priors_add(Draft *draft, const Scenario *stated, DerivedCurve *curve)
{
    static const char *const spreads[] = {"growth_log_sd", "maturity_log_sd", "selectivity_log_sd"};
    for (LifeCurve each = 0; each < COUNT_OF(spreads); each++) {
        if (!life_history_has(&stated->stated.life, each)) {
            draft_offer(draft, "derived", spreads[each], "0", "a table cannot be varied");
        }
    }
    offer_priors(draft, stated);
    /* Built again, so that the new priors are read just as the user's are. */
    Study study;
    bool ok = draft_outline(draft, &study);
    const Scenario *own = ok ? scenario_outline(&study, spread_stated_scenario(&study), STAGE_TRUTH,
                                                &study.arena, draft->error)
                             : NULL;
    ok = own != NULL;
    for (size_t i = 0; ok && i < study.settings.of[SECTION_PRIOR].count; i++) {
        ok = pin_prior(draft, own, study.settings.of[SECTION_PRIOR].items[i], ages_of(own));
    }
    study_free(&study);
    draft_remove_section(draft, "derived"); /* these two have served */
    draft_remove_section(draft, "leslie");
    *curve = (DerivedCurve){.hmsy = number_in(draft, "derived_hmsy"),
                            .hmsy_log_sd = number_in(draft, "derived_sd"),
                            .m = number_in(draft, "derived_m")};
    return ok && !draft->has_failed;
}
