/* Shared by the tests. Each test program runs in its own scratch folder, which is removed after. */
#ifndef GLAUCA_TESTS_SUPPORT_H
#define GLAUCA_TESTS_SUPPORT_H

#include "base/io/file.h"
#include "base/io/table.h"
#include "study/design/scenario.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

/* Lasts until the test program ends. */
extern Arena scratch;
extern Error error;

/* Leaves out the tests whose names match the regular expression in GLAUCA_LEAVE_OUT, if it is set.
 * With GLAUCA_SLOW it runs only those of the audit and of installing that are listed as SLOW, and
 * otherwise only the rest. */
int support_run(struct CMUnitTest *tests, size_t count);

#define TEST(name) static void name(void **state __attribute__((unused)))
#define RUN_TESTS(...)                                                                             \
    int main(void)                                                                                 \
    {                                                                                              \
        struct CMUnitTest tests[] = {__VA_ARGS__};                                                 \
        return support_run(tests, COUNT_OF(tests));                                                \
    }
#define T(name) cmocka_unit_test(name)
#define SLOW(name) cmocka_unit_test_prestate(name, "slow")
#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})

#define assert_ok(call) check_ok(call, __FILE__, __LINE__)
#define assert_near(actual, expected, relative)                                                    \
    check_within(actual, expected, relative, 0, __FILE__, __LINE__)
#define assert_within(actual, expected, absolute)                                                  \
    check_within(actual, expected, 0, absolute, __FILE__, __LINE__)
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
#define assert_refused(call, part) (assert_false(call), assert_contains(error.message, part))

void check_ok(bool ok, const char *file, int line);
void check_within(double actual, double expected, double relative, double absolute,
                  const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);

char *format(const char *pattern, ...) PRINTF_LIKE(1, 2);
void *allocate(size_t size);
const char *project_path(const char *relative);

/* A file of the public data, which is not part of the project. Skips the test if their whole
 * folder is absent, and fails it if only this file is. */
const char *data_path(const char *relative);

const char *write_file(const char *path, const char *content);
const char *write_bytes(const char *path, const char *content, size_t length);
const char *read_file(const char *path);

/* The first cell of the result. */
Datum query(const char *database, const char *sql);

/* The SQL must change a row, or create something. */
void edit_database(const char *path, const char *sql);

/* One table of catch and indices: at any path, or one of the project's own. */
bool observations_read(const char *path, Observations *data, Error *failure);
Observations *observations_of(const char *relative);

/* A table whose header has a column `key`, and its cells by heading. */
Table read_table(const char *path, const char *key);
Table table_of(const char *csv, const char *key);
const char *cell(const Table *table, size_t row, const char *heading);
double number(const Table *table, size_t row, const char *heading);

/* A scenario of a study, or of the blue shark study, with these assignments. */
Scenario *scenario_of(const char *path, size_t index, Stage stage, const char *const *assignments);
Scenario *blue_shark(size_t index, Stage stage, const char *const *assignments);

typedef struct {
    int status;
    const char *out, *err;
} Outcome;

/* Runs a shell command, with the program under test first on the PATH. */
Outcome shell(const char *pattern, ...) PRINTF_LIKE(1, 2);

/* The same, for a command that must succeed. Returns its output. */
const char *succeed(const char *pattern, ...) PRINTF_LIKE(1, 2);

/* A command that must exit with `status` and say `part` on standard error. */
#define assert_exits(command, expected, part)                                                      \
    do {                                                                                           \
        const Outcome outcome_ = shell("%s", command);                                             \
        assert_contains(outcome_.err, part);                                                       \
        assert_int_equal(outcome_.status, expected);                                               \
    } while (0)

size_t count_of(const char *text, const char *part);

/* The number that a command gives, which must succeed. */
size_t warnings_from(const char *command);
#define assert_no_warning(command) assert_int_equal(warnings_from(command), 0)

/* An absence alone would pass in silence after a rewording. */
#define assert_only_first_has(first, second, part)                                                 \
    (assert_contains(first, part), assert_int_equal(count_of(second, part), 0))

/* No number in the file was printed as nan or inf. */
void assert_all_finite(const char *path);

/* Every result in a database, as text. */
const char *dump(const char *database);

#endif
