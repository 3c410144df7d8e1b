#include "study/design/procedures.h"

#include "base/words.h"
#include "mp/keys.h"

static Sections sections_of(const Study *study)
{
    return study->settings.of[SECTION_PROCEDURE];
}

bool procedures_find_method(const Study *study, const Section *section, size_t *method,
                            Error *error)
{
    const Setting *setting = section_setting(section, "method");
    const char *name = setting != NULL ? setting->values.items[0].text : section->name;
    for (*method = 0; *method < study->n_methods; ++*method) {
        if (word_is(study->methods[*method].name, name) ||
            (setting == NULL && study->n_methods == 1)) {
            return true;
        }
    }
    if (study->n_methods == 0) {
        return FAIL_AT(error, section->place,
                       "[%s] needs a method to fit; add a [model.NAME] and a [prior.NAME]",
                       section->label);
    }
    (void)FAIL_AT(error, section_place(section, "method"),
                  "there is no method %s for [%s] to fit; set method to one of", name,
                  section->label);
    for (size_t i = 0; i < study->n_methods; i++) {
        error_append(error, "%s %s", i > 0 ? "," : "", study->methods[i].name);
    }
    return false;
}

bool procedures_may_fit(const Study *study, const Section *section)
{
    const Sections sections = sections_of(study);
    bool may_fit = false;
    for (size_t i = 0; !may_fit && i < sections.count; i++) {
        size_t which = 0;
        Error unused;
        may_fit =
            procedure_uses(sections.items[i], "method") &&
            procedures_find_method(study, sections.items[i], &which, &unused) &&
            (section->type != SECTION_MODEL ||
             word_is(study->methods[which].model, section->name)) &&
            (section->type != SECTION_PRIOR || word_is(study->methods[which].prior, section->name));
    }
    return may_fit;
}

static bool load_procedure(const Scenario *scenario, const Section *section, Procedure *procedure,
                           Error *error)
{
    const Study *study = scenario->study;
    size_t which = 0;
    if (!procedure_read(section, scenario->index, procedure, error) ||
        (procedure->rule->uses_method && !procedures_find_method(study, section, &which, error))) {
        return false;
    }
    if (procedure->rule->uses_method) {
        procedure->model = scenario_model(scenario, which);
        procedure->r = scenario_priors(scenario, which)->r;
    }
    return procedure_configure(section, procedure, error);
}

bool procedures_load(Scenario *scenario, Error *error)
{
    const Sections sections = sections_of(scenario->study);
    scenario->management.n_procedures = sections.count;
    bool ok = true;
    for (size_t i = 0; ok && i < sections.count; i++) {
        ok =
            load_procedure(scenario, sections.items[i], &scenario->management.procedures[i], error);
    }
    return ok;
}
