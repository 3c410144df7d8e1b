/* Any text as a study, as a fit's file, and as a prior file's sections. */
#include "study/fit/config.h"
#include "study/prior/prior_file.h"
#include "study/sweep/scenario.h"
#include "tests/fuzz/input.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static Scenario scenario;
    const char *path = input_path(bytes, size);
    Error error = {0};
    Study study;
    /* These two derive a prior from thousands of draws, which is slow and reads nothing more. */
    const bool is_slow =
        memmem(bytes, size, "derived", 7) != NULL || memmem(bytes, size, "prior_file", 10) != NULL;
    if (!is_slow) {
        scenario.study = NULL;
        const bool ok =
            study_load(&study, path, NULL, 0, READ_STUDY, &error) &&
            scenario_load(&scenario, &study, study.n_scenarios - 1, STAGE_ESTIMATION, &error) &&
            scenario_draw(&scenario, 0, &error);
        require(ok || error.message[0] != '\0');
        study_free(&study);
    }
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
