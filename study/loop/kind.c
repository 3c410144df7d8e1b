/* The kind of study that projects every replicate under every procedure. */
#include "study/design/kind.h"

#include "mp/keys.h"
#include "om/reference.h"
#include "study/design/procedures.h"
#include "study/loop/loop.h"

static Sections sections_of(const Study *study)
{
    return study->settings.of[SECTION_PROCEDURE];
}

static bool is_asked(const Settings *settings)
{
    return management_is_given(settings->of + SECTION_MANAGEMENT);
}

static size_t count_results(const Study *study)
{
    return sections_of(study).count;
}

static const char *name_result(const Study *study, size_t which)
{
    return sections_of(study).items[which]->name;
}

static size_t bytes_in_memory(const Study *study)
{
    const size_t n_periods = management_most_periods(study->settings.of + SECTION_MANAGEMENT);
    return projections_size(
        (ProjectionShape){study->n_results, n_periods, study->future_years, true});
}

/* As measured: each with its share of the pages' slack. */
static size_t bytes_on_disk(const Replicate *replicate)
{
    enum { TRUTH = 100, SCORES = 110, YEAR = 60 };
    const ProjectionShape shape = replicate->projections->shape;
    return TRUTH + shape.n_procedures *
                       (SCORES * shape.n_periods + shape.n_years * (shape.keeps_years ? YEAR : 2));
}

static World world_of(Scenario *scenario, Trajectory *truth, size_t replicate)
{
    return (World){&scenario->om,
                   &scenario->sampling,
                   truth,
                   scenario->options.status_biomass,
                   stream_with_number(scenario->truth_stream, (double)replicate),
                   stream_with_number(scenario->data_stream, (double)replicate),
                   scenario->options.seed,
                   scenario->study->is_conditioned ? &scenario->history : NULL};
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

static bool load(Scenario *scenario, Error *error)
{
    if (!management_load(scenario->study->settings.of + SECTION_MANAGEMENT, scenario->index,
                         &scenario->om.given, &scenario->sampling, &scenario->management, error) ||
        !procedures_load(scenario, error)) {
        return name_failure(scenario, error);
    }
    scenario->warnings |= doubt_reference(scenario);
    return true;
}

static bool rehearse(Worker *worker, Error *error)
{
    Scenario *scenario = &worker->scenario;
    const World world = world_of(scenario, &scenario->expected, 0);
    return loop_rehearse(worker->own, &scenario->management, &world, sections_of(scenario->study),
                         error) ||
           name_failure(scenario, error);
}

static bool run(Worker *worker, Replicate *out, Error *error)
{
    Scenario *scenario = &worker->scenario;
    Loop *loop = worker->own;
    const size_t replicate = out->replicate;
    const Management *management = &scenario->management;
    const World world =
        world_of(scenario, scenario_draw_truth(scenario, replicate, true, error), replicate);
    if (world.truth == NULL) {
        return false;
    }
    scenario_find_truth(scenario, world.truth, out->truth);
    const ProjectionShape shape = {management->n_procedures, management->n_periods,
                                   management->years, management->keeps_years};
    out->projections = projections_new(shape, scenario->om.given.years.last + 1, error);
    bool ok = out->projections != NULL &&
              loop_run(loop, management, &world, &worker->workspace, out->projections, error);
    for (size_t i = 0; ok && i < management->n_procedures; i++) {
        ok = replicate_note(out, i, loop->warnings[i], out->projections->of[i].has_no_limit,
                            loop->messages[i], error);
    }
    return ok;
}

static bool store_names(Store *store, const Study *study, Error *error)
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

static bool store_indices(Store *store, Worker *worker, Error *error)
{
    const Scenario *scenario = &worker->scenario;
    const Loop *loop = worker->own;
    bool ok = rehearse(worker, error);
    for (size_t i = 0; ok && i < scenario->management.n_procedures; i++) {
        const Datum row[] = {NUMBER(scenario->index + 1), NUMBER(i + 1),
                             TEXT(scenario->sampling.index[loop->indices[i]].name)};
        ok = !scenario->management.procedures[i].rule->uses_index ||
             store_row(store, TABLE_FOLLOWED_INDICES, row, COUNT_OF(row), error);
    }
    return ok;
}

static bool describe(Worker *worker, bool is_shown, Store *store, Error *error)
{
    Scenario *scenario = &worker->scenario;
    const Management *management = &scenario->management;
    const int last = scenario->om.given.years.last;
    bool ok = (scenario->index > 0 || store_names(store, scenario->study, error)) &&
              (!is_shown || store_past(store, scenario, error)) &&
              store_indices(store, worker, error);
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

const StudyKind LOOP_KIND = {{.is_loop = true}, SECTION_MANAGEMENT, sizeof(Loop),    is_asked,
                             count_results,     name_result,        bytes_in_memory, bytes_on_disk,
                             .load = load,      rehearse,           describe,        run,
                             projections_store};
