#include "cli/console.h"
#include "cli/progress.h"
#include "cli/shipped.h"
#include "om/status.h"
#include "study/design/digests.h"

static void add_header(const Study *study, Sheet *sheet)
{
    static const char *const columns[] = {"year",
                                          "catch",
                                          "f",
                                          "recruits",
                                          "spawning_output",
                                          "mature_biomass",
                                          "exploitable_biomass",
                                          "total_biomass",
                                          "msy",
                                          "f_msy",
                                          "spawning_output_msy",
                                          "spawning_output_0",
                                          NULL};
    for (size_t i = 0; i < study->n_factors; i++) {
        sheet_text(sheet, study->factors[i].name);
    }
    sheet_texts(sheet, columns);
    sheet_end_row(sheet);
}

static void add_year(Scenario *scenario, size_t t, Sheet *sheet)
{
    const Study *study = scenario->study;
    const StockState *at_msy = &scenario->om.reference.at_msy;
    const StockState year = status_state(&scenario->om, &scenario->expected, t);
    const StockState *state = &year;
    const double values[] = {scenario->expected.first_year + (double)t,
                             state->yield,
                             state->f,
                             state->recruits,
                             state->biomass[BIOMASS_OUTPUT],
                             state->biomass[BIOMASS_MATURE],
                             state->biomass[BIOMASS_EXPLOITABLE],
                             state->biomass[BIOMASS_TOTAL],
                             at_msy->yield,
                             at_msy->f,
                             at_msy->biomass[BIOMASS_OUTPUT],
                             scenario->om.unfished.biomass[BIOMASS_OUTPUT]};
    for (size_t i = 0; i < study->n_factors; i++) {
        const Datum level = factor_value(&study->factors[i], scenario->index);
        if (level.text != NULL) {
            sheet_text(sheet, level.text);
        } else {
            sheet_number_as(sheet, level.number, "");
        }
    }
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        sheet_number_as(sheet, values[i], "");
    }
    sheet_end_row(sheet);
}

static bool truth(Arguments *arguments, Error *error)
{
    Study study;
    Sheet sheet = {0};
    Warnings warnings = 0;
    bool ok = false;
    if (!shipped_load_study(arguments, READ_TRUTH, &study, error)) {
        goto out;
    }
    if (!scenario_check_levels(&study, error) ||
        !scenario_check_all(&study, STAGE_TRUTH, NULL, error) ||
        !digests_check_study(&study, NULL, error)) {
        goto out;
    }
    Scenario *scenario = arena_array(&arguments->arena, 1, sizeof *scenario, error);
    ok = scenario != NULL;
    add_header(&study, &sheet);
    for (size_t i = 0; ok && i < study.n_scenarios; i++) {
        ok = scenario_load(scenario, &study, i, STAGE_TRUTH, error);
        warnings |= scenario->warnings;
        for (size_t t = 0; ok && t < scenario->expected.n_years; t++) {
            add_year(scenario, t, &sheet);
        }
        ok = ok && console_print_sheet(&sheet, true, error);
    }
    progress_warn_of_truth(ok ? warnings : 0);
out:
    sheet_free(&sheet);
    study_free(&study);
    return ok;
}

const Command TRUTH_COMMAND = {
    .name = "truth",
    .operands = "STUDY",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Print the operating models by year, as CSV",
    .details = "Catch and biomass are in tonnes; recruits and spawning output in thousands.\n"
               "Recruitment follows its curve, with any deviations that are given but none drawn.\n"
               "A conditioned stock is the draw in the middle of its posterior.",
    .options = (const Option[]){SET_OPTION, {0}},
    .run = truth,
};
