/* Any text as a distribution. One that is accepted has ordered quantiles, and its text reads back.
 */
#include "base/distribution.h"
#include "base/arena.h"
#include "tests/fuzz/input.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    (void)gsl_set_error_handler_off();
    const Symbol symbol = {"leslie", 0.2};
    Arena arena = {0};
    Error error = {0};
    Distribution parsed;
    Distribution again;
    const char *text = arena_copy(&arena, (const char *)bytes, size, &error);
    if (text != NULL && distribution_parse(text, &symbol, 1, &parsed, &error)) {
        require(distribution_parse(distribution_text(&parsed).text, NULL, 0, &again, &error));
        require(again.family == parsed.family && again.a == parsed.a && again.b == parsed.b);
        if (distribution_truncate(&parsed, 0, 2)) {
            const double lower = distribution_quantile(&parsed, 0.1);
            const double upper = distribution_quantile(&parsed, 0.9);
            require(0 <= lower && lower <= upper && upper <= 2);
        }
    } else {
        require(error.message[0] != '\0');
    }
    arena_free(&arena);
    return 0;
}
