#include "cli/console.h"
#include "cli/shipped.h"
#include "stock/index_name.h"
#include "study/design/digests.h"

#include <string.h>

static bool print_data(const Scenario *scenario, bool is_by_fleet, Arena *arena, Error *error)
{
    const Observations *data = &scenario->data;
    Sheet sheet = {0};
    const size_t n_fleets = is_by_fleet ? data->n_fleets : 0;
    bool ok = !is_by_fleet || n_fleets > 0 ||
              FAIL_INPUT(error, "--by-fleet: the catch history gives only a total; remove it");
    sheet_texts(&sheet, is_by_fleet ? WORD_LIST("year") : WORD_LIST("year", "catch"));
    for (size_t i = 0; ok && i < n_fleets; i++) {
        const char *heading = arena_printf(arena, error, CATCH_PREFIX "%s", data->fleet_names[i]);
        ok = heading != NULL;
        sheet_text(&sheet, ok ? heading : "");
    }
    for (size_t k = 0; ok && k < data->n_indices; k++) {
        const char *heading = data->n_indices == 1 ? "index"
                                                   : arena_printf(arena, error, "index_%s",
                                                                  scenario->sampling.index[k].name);
        ok = heading != NULL;
        sheet_text(&sheet, ok ? heading : "");
        if (ok && data->has_se[k]) {
            heading = arena_printf(arena, error, "se_log%s", heading + strlen("index"));
            ok = heading != NULL;
            sheet_text(&sheet, ok ? heading : "");
        }
    }
    sheet_end_row(&sheet);
    for (size_t t = 0; t < data->n_years; t++) {
        sheet_number_as(&sheet, data->first_year + (double)t, "");
        for (size_t i = 0; i < n_fleets || i == 0; i++) {
            sheet_number_as(&sheet, is_by_fleet ? data->fleet_catches[i][t] : data->catches[t], "");
        }
        for (size_t k = 0; k < data->n_indices; k++) {
            sheet_number_as(&sheet, data->index[k][t], "");
            if (data->has_se[k]) {
                sheet_number_as(&sheet, data->se[k][t], "");
            }
        }
        sheet_end_row(&sheet);
    }
    ok = ok && console_print_sheet(&sheet, true, error);
    sheet_free(&sheet);
    return ok;
}

static void name_scenario(const Study *study, size_t index, size_t replicate)
{
    Text levels = {0};
    study_describe_scenario(study, index, STAGE_OBSERVATION, &levels);
    if (levels.length > 0) {
        console_note("replicate %zu of scenario %zu: %s", replicate, index + 1, levels.data);
    }
    text_free(&levels);
}

static bool print_replicate(Arguments *arguments, const Study *study, Error *error)
{
    size_t number = 1;
    size_t replicate = 1;
    if (!scenario_check_levels(study, error) || !digests_check_study(study, NULL, error)) {
        return false;
    }
    if (!option_count(arguments, "--scenario", study->n_scenarios, &number, error) ||
        !option_count(arguments, "--replicate", MAX_REPLICATES, &replicate, error)) {
        return false;
    }
    Scenario *scenario = arena_array(&arguments->arena, 1, sizeof *scenario, error);
    if (scenario == NULL || !scenario_load(scenario, study, number - 1, STAGE_OBSERVATION, error)) {
        return false;
    }
    scenario->sampling.is_exact = option_value(arguments, "--exact") != NULL;
    if (!scenario_draw(scenario, replicate - 1, error)) {
        return false;
    }
    name_scenario(study, number - 1, replicate);
    return print_data(scenario, option_value(arguments, "--by-fleet") != NULL, &arguments->arena,
                      error);
}

static bool simulate(Arguments *arguments, Error *error)
{
    Study study;
    const bool ok = shipped_load_study(arguments, READ_STUDY, &study, error) &&
                    print_replicate(arguments, &study, error);
    study_free(&study);
    return ok;
}

const Command SIMULATE_COMMAND = {
    .name = "simulate",
    .operands = "STUDY",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Print one replicate's catch and index, as CSV that fit reads",
    .details =
        "These are the very data that run fits. Choose the scenario by its number in the\n"
        "database, or narrow the factors to it:\n\n"
        "  glauca simulate blue-shark --set stock.steepness=0.6 --set fishery.catch_history=stable",
    .options = (const Option[]){{"--scenario", "N", "which scenario (default 1)"},
                                {"--replicate", "N", "which replicate (default 1)"},
                                {"--exact", NULL, "without noise; any bias in the data stays"},
                                {"--by-fleet", NULL, "a column of catch for each fleet"},
                                SET_OPTION,
                                {0}},
    .run = simulate,
};
