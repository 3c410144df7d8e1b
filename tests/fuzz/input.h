/* The readers take paths, so each input is put in a file that lives in memory. */
#ifndef GLAUCA_TESTS_FUZZ_INPUT_H
#define GLAUCA_TESTS_FUZZ_INPUT_H

#include <gsl/gsl_errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static inline const char *input_path(const uint8_t *bytes, size_t size)
{
    static int descriptor = -1;
    static char path[32];
    if (descriptor < 0) {
        (void)gsl_set_error_handler_off();
        descriptor = memfd_create("input", 0);
        (void)snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    if (ftruncate(descriptor, 0) != 0 || pwrite(descriptor, bytes, size, 0) != (ssize_t)size) {
        abort();
    }
    return path;
}

/* A broken promise is a finding, as much as a crash. */
static inline void require(int holds)
{
    if (!holds) {
        abort();
    }
}

#endif
