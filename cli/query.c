#include "results/query.h"
#include "cli/command.h"
#include "cli/console.h"

static bool print(void *context, const Text *text, Error *error)
{
    (void)context;
    return console_print(text, error);
}

static bool query(Arguments *arguments, Error *error)
{
    Database database;
    const bool ok =
        database_open(&database, arguments->operands.items[0], error) &&
        query_run(&database, arguments->operands.items[1], option_value(arguments, "--csv") != NULL,
                  (TextSink){print, NULL}, error);
    database_close(&database);
    return ok;
}

const Command QUERY_COMMAND = {
    .name = "query",
    .operands = "DB SQL",
    .fewest_operands = 2,
    .most_operands = 2,
    .summary = "Run SQL on a results database",
    .details = "The database is only read. The main views are estimates, mare and progress:\n\n"
               "  glauca query results/out/blue-shark.db \\\n"
               "    \"SELECT method, avg(mare) FROM mare WHERE quantity = 'msy' GROUP BY method\"",
    .options = (const Option[]){{"--csv", NULL, "print CSV, with every digit"}, {0}},
    .run = query,
};
