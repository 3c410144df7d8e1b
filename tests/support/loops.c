#include "tests/support/loops.h"

void loop_file(const char *more)
{
    const char *stock = succeed(
        "sed -n '/^.stock/,/^.catch.stable/p' %s | sed '$d; s/^steepness = .*/steepness = 0.6/'",
        project_path("scenarios/blue-shark.ini"));
    write_file("loop.ini",
               format("[study]\nreplicates = 1\n%s[observation]\ncv_cpue = 0\n%s", stock, more));
}

void loop_succeeds(const char *more, const char *options)
{
    loop_file(more);
    succeed("glauca run loop.ini --db loop.db --overwrite %s", options);
}

double loop_number(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    const char *sql = arena_vprintf(&scratch, &error, pattern, arguments);
    va_end(arguments);
    assert_non_null(sql);
    return query("loop.db", sql).number;
}
