/* Any text as a prior file: on its own, and as the prior_file of a study's [joint]. */
#include "study/design/scenario.h"
#include "study/prior/prior_file.h"
#include "tests/fuzz/input.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *path = input_path(bytes, size);
    Arena arena = {0};
    Error error = {0};
    PriorSample sample;
    const PriorFile *file =
        prior_file_load(path, (const char *[]){"derivation.draws=100"}, 1, &arena, &error);
    const bool ok = file != NULL && prior_file_draw(file, &arena, &sample, &error);
    require(ok || error.message[0] != '\0');

    /* A study draws as many as the file asks for, so only short runs go on. */
    file = ok ? prior_file_load(path, NULL, 0, &arena, &error) : NULL;
    if (file != NULL && file->derivation.n_draws <= 200) {
        Study study;
        const char *joint = arena_printf(&arena, &error, "joint.prior_file=%s", path);
        require(joint != NULL);
        require(study_load(&study, "scenarios/marlin.ini",
                           (const char *[]){joint, "joint.operating_models=2"}, 1 + size % 2,
                           READ_STUDY, &error) ||
                error.message[0] != '\0');
        study_free(&study);
    }
    arena_free(&arena);
    return 0;
}
