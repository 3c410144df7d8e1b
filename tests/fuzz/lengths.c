/* Any bytes as a table of lengths, under each set of conventions, as far as the model's density. */
#include "base/random.h"
#include "em/priors/lengths/lbb.h"
#include "tests/fuzz/input.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *path = input_path(bytes, size);
    Arena arena = {0};
    Error error = {0};
    LbbFit fit = {.settings = {{.class_width = size % 5 == 0 ? 10 : 0},
                               .conventions = size % 3,
                               .linf = distribution_fixed(size % 7 == 0 ? 300 : 0)}};
    if (lbb_prepare(&fit, path, &arena, &error)) {
        const Target target = lbb_target(&fit.model);
        Random random;
        double x[LBB_PARAMETERS];
        double gradient[LBB_PARAMETERS];
        void *tape = arena_array(&arena, 1, target.tape_size, &error);
        require(tape != NULL && fit.model.seen.count <= MAX_LENGTH_CLASSES);
        target.start(target.model, 0.5, random_init(&random, stream_key(size)), x);
        (void)target.log_density(target.model, x, gradient, tape);
    } else {
        require(error.kind == ERROR_INPUT && strstr(error.message, path) != NULL);
    }
    arena_free(&arena);
    return 0;
}
