#include "study/design/departures.h"

#include "stock/biology.h"

bool departures_check(const Study *study, Error *error)
{
    const Sections *sections = &study->settings.of[SECTION_DEPARTURE];
    const bool has_prior_on_size =
        study->is_conditioned &&
        !section_has(settings_only(&study->settings, SECTION_CONDITIONING), "depletion");
    for (size_t i = 0; i < sections->count; i++) {
        const Setting *list = section_first_list(sections->items[i]);
        if (list != NULL) {
            return FAIL_AT(
                error, list->place,
                "%s cannot be a list here; give each value a [departure.NAME] of its own",
                list->field->key);
        }
        if (section_has(sections->items[i], "msy_over_max_catch") && !has_prior_on_size) {
            return FAIL_AT(error, section_place(sections->items[i], "msy_over_max_catch"),
                           "the size of this stock comes from log_r0 or from a depletion, and not "
                           "from a prior on MSY; remove this line");
        }
    }
    return true;
}

const Section *departures_section(const Study *study, size_t scenario)
{
    const Sections *sections = &study->settings.of[SECTION_DEPARTURE];
    return sections->count > 0
               ? sections->items[(study_model_number(study, scenario) - 1) % sections->count]
               : NULL;
}

/* Fills the keys that the scenario's departure gives. */
static void fill(const Scenario *scenario, DepartureKeys *keys)
{
    const Section *section = departures_section(scenario->study, scenario->index);
    if (section != NULL) {
        section_fill(section, 0, keys);
        keys->of_stock.has_curve = section_has(section, "recruitment");
    }
}

bool departures_load(const Scenario *scenario, Departure *departure, Error *error)
{
    DepartureKeys keys = {0};
    fill(scenario, &keys);
    *departure = keys.of_stock;
    Recruitment curve = scenario->om.given.life.recruitment;
    curve.curve = departure->curve;
    return !departure->has_curve || curve.steepness <= recruitment_max_steepness(&curve) ||
           FAIL_AT(
               error,
               section_place(departures_section(scenario->study, scenario->index), "recruitment"),
               "the curve %s cannot have a steepness of %g; choose another, such as ricker",
               CURVE_NAMES[curve.curve], curve.steepness);
}

void departures_misreport(const Scenario *scenario, Sampling *sampling)
{
    DepartureKeys keys = {.cv_catch = sampling->cv_catch, sampling->reported_fraction};
    fill(scenario, &keys);
    sampling->cv_catch = keys.cv_catch;
    sampling->reported_fraction = keys.reported_fraction;
}

void departures_distort(const Scenario *scenario, IndexSampling *index)
{
    DepartureKeys keys = {.power = index->power, index->creep};
    fill(scenario, &keys);
    index->power = keys.power;
    index->creep = keys.creep;
}

void departures_resize(const Scenario *scenario, AgePriors *priors)
{
    DepartureKeys keys = {0};
    fill(scenario, &keys);
    if (keys.msy.hi > 0) {
        priors->size = keys.msy;
        priors->size_unit = MSY_IN_MAX_CATCHES;
    }
}

bool departures_vary_size(const Study *study)
{
    const Sections *sections = &study->settings.of[SECTION_DEPARTURE];
    bool varies = false;
    for (size_t i = 0; i < sections->count; i++) {
        varies = varies || section_has(sections->items[i], "msy_over_max_catch");
    }
    return varies;
}

void departures_describe(const Section *section, Text *out)
{
    const char *comma = "";
    for (size_t f = 0; f < section->kind->fields.count; f++) {
        const Setting *setting = section->resolved[f];
        if (setting != NULL) {
            text_printf(out, "%s%s %s", comma, setting->field->key, setting->values.items->text);
            comma = "; ";
        }
    }
}
