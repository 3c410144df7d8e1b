#include "tests/support/support.h"

#include "results/schema.h"
#include "stock/reader/data_files.h"
#include "tests/support/answers.h"

#include <ftw.h>
#include <gsl/gsl_errno.h>
#include <limits.h>
#include <regex.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

Arena scratch;
Error error;

static char root[PATH_MAX];
static char folder[] = "/tmp/glauca-test-XXXXXX";
static Study *studies[256];
static size_t n_studies;

static int support_begin(void **state)
{
    (void)state;
    (void)gsl_set_error_handler_off();
    char program[PATH_MAX];
    const char *build = getenv("GLAUCA_BUILD");
    const char *fresh = getenv("GLAUCA_ANSWERS");
    if (!answers_open(fresh != NULL ? fresh : "tests/reference/brute-force.txt", fresh != NULL) ||
        getcwd(root, sizeof root) == NULL ||
        realpath(build != NULL ? build : "build", program) == NULL || mkdtemp(folder) == NULL) {
        return -1;
    }
    return setenv("PATH", format("%s:%s", program, getenv("PATH")), 1) != 0 ? -1 : chdir(folder);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

static int support_end(void **state)
{
    (void)state;
    while (n_studies > 0) {
        study_free(studies[--n_studies]);
    }
    answers_close();
    arena_free(&scratch);
    return chdir(root) != 0 ? -1 : nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

int support_run(struct CMUnitTest *tests, size_t count)
{
    const char *pattern = getenv("GLAUCA_LEAVE_OUT");
    regex_t left_out;
    if (regcomp(&left_out, pattern != NULL ? pattern : "^$", REG_EXTENDED | REG_NOSUB) != 0) {
        print_error("GLAUCA_LEAVE_OUT is not a regular expression\n");
        return 1;
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if ((tests[i].initial_state != NULL) == (getenv("GLAUCA_SLOW") != NULL) &&
            regexec(&left_out, tests[i].name, 0, NULL, 0) == REG_NOMATCH) {
            tests[kept++] = tests[i];
        }
    }
    regfree(&left_out);
    return _cmocka_run_group_tests("tests", tests, kept, support_begin, support_end);
}

static _Noreturn void fail_at(const char *file, int line)
{
    _fail(file, line);
    abort();
}

void check_ok(bool ok, const char *file, int line)
{
    if (!ok) {
        print_error("%s\n", error.message);
        fail_at(file, line);
    }
}

void check_within(double actual, double expected, double relative, double absolute,
                  const char *file, int line)
{
    if (!(fabs(actual - expected) <= absolute + relative * fabs(expected))) {
        print_error("%.10g is not within %g of %.10g\n", actual,
                    absolute + relative * fabs(expected), expected);
        fail_at(file, line);
    }
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (strstr(text, part) == NULL) {
        print_error("\"%s\" is not in \"%.600s\"\n", part, text);
        fail_at(file, line);
    }
}

char *format(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    char *text = arena_vprintf(&scratch, &error, pattern, arguments);
    va_end(arguments);
    return text;
}

void *allocate(size_t size)
{
    void *memory = arena_array(&scratch, 1, size, &error);
    if (memory == NULL) {
        abort();
    }
    return memory;
}

const char *project_path(const char *relative)
{
    return format("%s/%s", root, relative);
}

const char *data_path(const char *relative)
{
    const char *path = format("%s/../shared/data/%s", root, relative);
    if (!file_exists(path)) {
        print_message("no %s\n", path);
        assert_int_not_equal(access(format("%s/../shared/data", root), F_OK), 0);
        skip();
    }
    return path;
}

const char *write_bytes(const char *path, const char *content, size_t length)
{
    const Text text = {.data = (char *)content, .length = length};
    assert_ok(file_write(path, &text, &error));
    return path;
}

const char *write_file(const char *path, const char *content)
{
    return write_bytes(path, content, strlen(content));
}

const char *read_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (file == NULL || fseek(file, 0, SEEK_END) != 0) {
        print_error("cannot read %s\n", path);
        fail_at(__FILE__, __LINE__);
    }
    const size_t length = (size_t)ftell(file);
    char *text = allocate(length + 1);
    rewind(file);
    assert_int_equal(fread(text, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
    return text;
}

Datum query(const char *database, const char *sql)
{
    Database connection;
    Rows rows = {0};
    const bool ok = database_open(&connection, database, &error) &&
                    database_select(&connection, &scratch, &rows, &error, "%s", sql);
    database_close(&connection);
    assert_ok(ok);
    return rows.n_rows > 0 ? rows.cells[0] : NUMBER(NAN);
}

void edit_database(const char *path, const char *sql)
{
    Database database;
    assert_ok(database_open_to_write(&database, path, &error) &&
              database_run(&database, &error, "%s", sql));
    const int changes = sqlite3_total_changes(database.handle);
    database_close(&database);
    assert_true(changes > 0 || strstr(sql, "CREATE ") != NULL);
}

Table read_table(const char *path, const char *key)
{
    Table table;
    assert_ok(table_read(path, LIST(key), &scratch, &table, &error));
    return table;
}

Table table_of(const char *csv, const char *key)
{
    return read_table(write_file(".csv", csv), key);
}

const char *cell(const Table *table, size_t row, const char *heading)
{
    size_t column = 0;
    assert_ok(table_column(table, LIST(heading), &column, &error));
    assert_in_range(row, 0, table->n_rows - 1);
    return table_cell(table, row, column);
}

double number(const Table *table, size_t row, const char *heading)
{
    double value = 0;
    return number_parse(cell(table, row, heading), &value) ? value : NAN;
}

Scenario *scenario_of(const char *path, size_t index, Stage stage, const char *const *assignments)
{
    size_t count = 0;
    while (assignments != NULL && assignments[count] != NULL) {
        count++;
    }
    assert_in_range(n_studies, 0, COUNT_OF(studies) - 1);
    Study *study = studies[n_studies++] = allocate(sizeof *study);
    Scenario *scenario = allocate(sizeof *scenario);
    assert_ok(study_load(study, path, assignments, count, READ_STUDY, &error));
    assert_ok(scenario_load(scenario, study, index, stage, &error));
    return scenario;
}

Scenario *blue_shark(size_t index, Stage stage, const char *const *assignments)
{
    return scenario_of(project_path("scenarios/blue-shark.ini"), index, stage, assignments);
}

static Outcome run_shell(const char *command)
{
    /* NOLINTNEXTLINE(cert-env33-c): the tests' own commands, which need a shell */
    const int status = system(format("{ %s\nexit; } >.out 2>.err </dev/null", command));
    return (Outcome){WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_file(".out"),
                     read_file(".err")};
}

Outcome shell(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    const char *command = arena_vprintf(&scratch, &error, pattern, arguments);
    va_end(arguments);
    return run_shell(command);
}

const char *succeed(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    const char *command = arena_vprintf(&scratch, &error, pattern, arguments);
    va_end(arguments);
    const Outcome outcome = run_shell(command);
    if (outcome.status != 0) {
        print_error("%s\nexited with %d: %s\n", command, outcome.status, outcome.err);
        fail_at(__FILE__, __LINE__);
    }
    return outcome.out;
}

size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (const char *at = strstr(text, part); at != NULL; at = strstr(at + 1, part)) {
        count++;
    }
    return count;
}

size_t warnings_from(const char *command)
{
    return count_of(succeed("%s 2>&1 >/dev/null", command), "glauca: warning: ");
}

void assert_all_finite(const char *path)
{
    assert_int_equal(shell("grep -Eiq '(^|[^a-z])(nan|inf)([^a-z]|$)' %s", path).status, 1);
}

const char *dump(const char *database)
{
    Text sql = {0};
    Database opened;
    assert_ok(database_open(&opened, database, &error));
    const Database kind = {.format = opened.format, .parts = opened.parts};
    database_close(&opened);
    for (TableName table = 0; table < TABLE_COUNT; table++) {
        if (table != TABLE_RUNS && schema_has(&kind, table)) {
            text_printf(&sql, "SELECT * FROM %s;", schema_table_name(table));
        }
    }
    const char *rows = succeed("glauca query --csv '%s' '%s'", database, text_string(&sql));
    text_free(&sql);
    return rows;
}

bool observations_read(const char *path, Observations *data, Error *failure)
{
    DataAccount account = {0};
    memset(data, 0, sizeof *data);
    const bool ok =
        data_files_read(&(DataFiles){.table = path}, &(DataChoices){0}, data, &account, failure);
    data_account_free(&account);
    return ok;
}

Observations *observations_of(const char *relative)
{
    Observations *data = allocate(sizeof *data);
    assert_ok(observations_read(project_path(relative), data, &error));
    return data;
}
