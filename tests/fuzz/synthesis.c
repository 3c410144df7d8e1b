/* Any text as a Stock Synthesis report, and as a table by age. */
#include "om/synthesis/assessment.h"
#include "tests/fuzz/input.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const Field field = {"weight_at_age", FIELD_AT_AGE, .range = FROM(0, 1e6)};
    const char *path = input_path(bytes, size);
    Arena arena = {0};
    Error error = {0};
    Assessment *assessment = arena_array(&arena, 1, sizeof *assessment, &error);
    require(assessment != NULL);
    if (assessment_read(path, &arena, assessment, &error)) {
        const Gaps gaps = assessment_compare(assessment, &assessment->om.stock, &assessment->truth);
        require(gaps.output >= 0 && gaps.yield >= 0);
    } else {
        require(error.message[0] != '\0');
    }
    AgeTable table;
    if (age_table_read(path, &field, NULL, &arena, &table, &error)) {
        require(age_table_row(&table, SEX_MALE, (When){2000, true})[table.n_ages - 1] >= 0);
    }
    arena_free(&arena);
    return 0;
}
