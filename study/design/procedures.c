#include "study/design/procedures.h"

#include "base/words.h"
#include "mp/keys.h"
#include "om/reference.h"
#include "results/messages.h"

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
        const size_t n_priors = study->settings.of[SECTION_PRIOR].count;
        const MethodPriors *priors = &scenario->methods[which / n_priors][which % n_priors];
        procedure->model = methods_model(&scenario->models[which / n_priors], priors);
        procedure->r = priors->r;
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

static World world_of(Scenario *scenario, Trajectory *truth, size_t replicate)
{
    return (World){&scenario->om,
                   &scenario->sampling,
                   truth,
                   scenario->options.status_biomass,
                   stream_with_number(scenario->truth_stream, (double)replicate),
                   stream_with_number(scenario->data_stream, (double)replicate),
                   scenario->options.seed};
}

static bool name_failure(const Scenario *scenario, Error *error)
{
    study_name_failure(scenario->study, scenario->index, STAGE_ESTIMATION, NULL, NULL, error);
    return false;
}

static Warnings doubt_reference(Scenario *scenario)
{
    const Management *management = &scenario->management;
    OperatingModel *model = &scenario->om;
    const double reach = reference_reach(model, model->given.years.last + (int)management->years);
    return (model->reference.at_msy.f > management->max_f ? warnings_of(WARNING_FMSY_ABOVE_MAX_F)
                                                          : 0) |
           (fabs(reach - 1) > 0.1 ? warnings_of(WARNING_BMSY_NOT_REACHED) : 0);
}

bool procedures_load_loop(Scenario *scenario, Error *error)
{
    if (!management_load(scenario->study->settings.of + SECTION_MANAGEMENT, scenario->index,
                         &scenario->om.given, &scenario->sampling, &scenario->management, error) ||
        !procedures_load(scenario, error)) {
        return name_failure(scenario, error);
    }
    scenario->warnings |= doubt_reference(scenario);
    return true;
}

bool procedures_rehearse(Scenario *scenario, Error *error)
{
    const World world = world_of(scenario, &scenario->expected, 0);
    return loop_rehearse(&scenario->loop, &scenario->management, &world,
                         sections_of(scenario->study), error) ||
           name_failure(scenario, error);
}

bool procedures_run(Scenario *scenario, size_t replicate, Workspace *workspace, Replicate *out,
                    Error *error)
{
    const Management *management = &scenario->management;
    World world =
        world_of(scenario, scenario_draw_truth(scenario, replicate, true, error), replicate);
    if (world.truth == NULL) {
        return false;
    }
    world.recruitment = scenario->recruitment_stream;
    scenario_find_truth(scenario, world.truth, out->truth);
    const ProjectionShape shape = {management->n_procedures, management->n_periods,
                                   management->years, management->keeps_years};
    out->projections = projections_new(shape, scenario->om.given.years.last + 1, error);
    bool ok = out->projections != NULL &&
              loop_run(&scenario->loop, management, &world, workspace, out->projections, error);
    for (size_t i = 0; ok && i < management->n_procedures; i++) {
        ok = messages_keep(out, management->n_procedures, i, scenario->loop.messages[i], error);
    }
    return ok;
}

bool procedures_store_names(Store *store, const Study *study, Error *error)
{
    const Sections sections = sections_of(study);
    bool ok = true;
    for (size_t i = 0; ok && i < sections.count; i++) {
        const Section *section = sections.items[i];
        const Values rules = section_setting(section, "rule")->values;
        const bool has_method = procedure_uses(section, "method");
        size_t method = 0;
        ok = !has_method || procedures_find_method(study, section, &method, error);
        const Datum row[] = {NUMBER(i + 1),
                             TEXT(section->name),
                             {rules.count == 1 ? rules.items[0].text : NULL, NAN},
                             {ok && has_method ? study->methods[method].name : NULL, NAN}};
        ok = ok && store_row(store, TABLE_PROCEDURES, row, COUNT_OF(row), error);
    }
    return ok;
}

static bool store_past(Store *store, Scenario *scenario, Error *error)
{
    const World world = world_of(scenario, &scenario->expected, 0);
    const size_t model = study_model_number(scenario->study, scenario->index);
    bool ok = true;
    for (size_t t = 0; ok && t < world.truth->n_years; t++) {
        const ManagedYear year = loop_describe_year(&world, t);
        const Datum row[] = {NUMBER(model),       NUMBER(world.truth->first_year + (int)t),
                             NUMBER(year.caught), NUMBER(year.depletion),
                             NUMBER(year.b_bmsy), NUMBER(year.f_fmsy)};
        ok = store_row(store, TABLE_PAST, row, COUNT_OF(row), error);
    }
    return ok;
}

static bool store_indices(Store *store, Scenario *scenario, Error *error)
{
    bool ok = procedures_rehearse(scenario, error);
    for (size_t i = 0; ok && i < scenario->management.n_procedures; i++) {
        const Datum row[] = {NUMBER(scenario->index + 1), NUMBER(i + 1),
                             TEXT(scenario->sampling.index[scenario->loop.indices[i]].name)};
        ok = !scenario->management.procedures[i].rule->uses_index ||
             store_row(store, TABLE_FOLLOWED_INDICES, row, COUNT_OF(row), error);
    }
    return ok;
}

bool procedures_store_scenario(Store *store, Scenario *scenario, bool with_past, Error *error)
{
    const Management *management = &scenario->management;
    const int last = scenario->om.given.years.last;
    bool ok =
        (!with_past || store_past(store, scenario, error)) && store_indices(store, scenario, error);
    for (size_t i = 0; ok && i < management->n_periods; i++) {
        const Period *period = &management->periods[i];
        const Datum row[] = {NUMBER(scenario->index + 1), NUMBER(i + 1), TEXT(period->name),
                             NUMBER(last + (int)period->from), NUMBER(last + (int)period->to)};
        ok = store_row(store, TABLE_PERIODS, row, COUNT_OF(row), error);
    }
    for (size_t step = 1; ok && step <= management->years; step++) {
        const Datum row[] = {NUMBER(scenario->index + 1), NUMBER(step), NUMBER(last + (int)step)};
        ok = store_row(store, TABLE_CALENDAR, row, COUNT_OF(row), error);
    }
    return ok;
}
