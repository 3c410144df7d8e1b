/* Any text as a study, as a fit's file, and as a prior file's sections. */
#include "study/design/scenario.h"
#include "study/fit/config.h"
#include "study/prior/prior_file.h"
#include "tests/fuzz/input.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static Scenario scenario;
    const char *path = input_path(bytes, size);
    Error error = {0};
    Study study;
    /* Few draws, for speed. prior.c has the files that prior_file names. */
    scenario.study = NULL;
    const bool ok =
        study_load(&study, path, (const char *[]){"derived.derived_draws=8"}, 1, READ_STUDY,
                   &error) &&
        scenario_load(&scenario, &study, study.n_scenarios - 1, STAGE_ESTIMATION, &error) &&
        scenario_draw(&scenario, 0, &error);
    require(ok || error.message[0] != '\0');
    study_free(&study);
    Arena arena = {0};
    IniFile ini = {0};
    FitConfig config;
    if (ini_file_read(path, &arena, &ini, &error)) {
        (void)fit_config_build(&config, &ini, path, &arena, &error);
        (void)settings_build(&config.settings, &ini, path, &PRIOR_GRAMMAR, &arena, &error);
    }
    arena_free(&arena);
    return 0;
}
