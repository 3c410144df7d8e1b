#include "study/design/conditioning_keys.h"

const Setting *conditioning_find_real_index(const Settings *settings)
{
    const Sections *indices = &settings->of[SECTION_INDEX];
    const Setting *found = NULL;
    for (size_t k = 0; found == NULL && k < indices->count; k++) {
        found = section_setting(indices->items[k], "cpue_values");
    }
    return found;
}

static bool check_single(const Setting *setting, Error *error)
{
    return setting == NULL || setting->values.count == 1 ||
           FAIL_AT(error, setting->place,
                   "%s has a say in the size of the stock, so it cannot be a list here; run a "
                   "study for each value",
                   setting->field->key);
}

/* The truth is made before the factors of observation are. */
static bool check_no_later_factors(const Settings *settings, Error *error)
{
    const Sections *indices = &settings->of[SECTION_INDEX];
    bool ok = !section_has(settings_only(settings, SECTION_CONDITIONING), "depletion") ||
              check_single(
                  section_setting(settings_only(settings, SECTION_STUDY), "status_biomass"), error);
    for (size_t k = 0; k < indices->count; k++) {
        const Section *index = indices->items[k];
        for (size_t f = 0; ok && section_has(index, "cpue_values") && f < index->kind->fields.count;
             f++) {
            ok = word_in(index->kind->fields.items[f].key,
                         WORD_LIST("cv_cpue", "cpue_autocorrelation")) ||
                 check_single(index->resolved[f], error);
        }
    }
    return ok;
}

bool conditioning_check_study(Study *study, Error *error)
{
    const Settings *settings = &study->settings;
    const Section *stock = settings_only(settings, SECTION_STOCK);
    const Section *section = settings_only(settings, SECTION_CONDITIONING);
    const Setting *depletion = section_setting(section, "depletion");
    const Setting *evidence =
        depletion != NULL ? depletion : conditioning_find_real_index(settings);
    const Setting *numbers =
        section_setting(settings_only(settings, SECTION_COHORTS), "initial_numbers");
    study->is_conditioned = evidence != NULL;
    if (evidence == NULL && section->n_given > 0) {
        return FAIL_AT(error, section->given[0]->place,
                       "[conditioning] has nothing to go by; give it a depletion, or give an index "
                       "cpue_values");
    }
    if (evidence == NULL) {
        return section_has(stock, "log_r0") ||
               FAIL_AT(error, stock->place,
                       "[stock] needs the key \"log_r0\". Log of unfished recruits, in thousands. "
                       "Or let "
                       "the size follow from an index's cpue_values, or from a depletion in "
                       "[conditioning].");
    }
    if (section_has(stock, "log_r0") || numbers != NULL) {
        const Setting *rival = numbers != NULL ? numbers : section_setting(stock, "log_r0");
        return FAIL_AT(error, rival->place,
                       "both %s and %s would fix the size of the stock; remove one of the two",
                       rival->field->key, evidence->field->key);
    }
    if (depletion == NULL && section_has(section, "depletion_year")) {
        return FAIL_AT(error, section_place(section, "depletion_year"),
                       "depletion_year needs a depletion; add one, or remove it");
    }
    if (section_gives(section, "recruitment_draws")) {
        section_setting(section, "recruitment_draws")->values.doubt =
            "recruitment_draws has no effect, since each stock's recruitment is drawn from its "
            "posterior; remove it";
    }
    return check_no_later_factors(settings, error);
}
