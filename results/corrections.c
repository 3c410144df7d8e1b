#include "results/corrections.h"

#define HAS(condition) "EXISTS (SELECT 1 FROM main.settings WHERE " condition ")"
#define HAS_KEY(key) HAS("key = '" key "'")
#define IS_NOT(key, usual) HAS("key = '" key "' AND value <> '" usual "'")
#define IS_CONDITIONED HAS("section = 'conditioning'")

/* The value of `engine` may be a list. */
#define NAMES(engine) "instr(', ' || value || ',', ' " engine ",')"
#define HAS_ENGINE(names) HAS("section GLOB 'model*' AND key = 'engine' AND (" names ")")

#define BEFORE_0_2 "('0.1.0')"
#define BEFORE_0_3 "('0.1.0', '0.2.0')"

/* docs/database.md lists the same. */
// clang-format off
static const struct {
    const char *versions, *bears_on_study, *fault;
} CORRECTIONS[] = {
    {BEFORE_0_2, HAS_ENGINE(NAMES("quadrature") " OR " NAMES("mcmc") " OR " NAMES("ml")),
     "the fits made by glauca 0.1.0 let a collapsed stock go on yielding its catch, and newer fits "
     "do not. For a heavily fished stock the two can differ widely"},
    {BEFORE_0_3, "1",
     "before glauca 0.3.0 a study stored no doubts about its fits, so any counts of them leave those fits out"},
    {BEFORE_0_3, HAS_ENGINE(NAMES("quadrature") " OR " NAMES("mcmc")) " AND NOT " IS_NOT("log_q", "uniform(-20, 0)")
     " AND (" HAS_KEY("cpue_values") " OR " IS_NOT("cpue_catchability", "1")
     " OR EXISTS (SELECT 1 FROM main.truths WHERE k NOT BETWEEN 10 AND 1e7))",
     "fits made before glauca 0.3.0 had bounds on log q by default, which may not suit this study's units"},
    {BEFORE_0_3, HAS("section = 'management'"),
     "closed loops run before glauca 0.3.0 let a limit bind the true catch, measured the first change "
     "from the true catch, let a reference catch drift, and ignored quotas in the reference points"},
    {BEFORE_0_3, IS_CONDITIONED,
     "stocks conditioned before glauca 0.3.0 came from an approximation, and could lie outside the ranges "
     "that the report gives; in a closed loop, their procedures saw a simulated past"},
    {BEFORE_0_3, IS_CONDITIONED " AND (" IS_NOT("reported_fraction", "1") " OR " IS_NOT("report_discards", "no") ")",
     "stocks conditioned before glauca 0.3.0 took the reported catch for the true landings"},
    {BEFORE_0_3, IS_NOT("recruitment_autocorrelation", "0") " AND (" HAS_KEY("recruitment_deviations")
     " OR " IS_NOT("initial_state", "given") ")",
     "recruitment drawn before glauca 0.3.0 did not follow on from the given years or the drawn start"},
    {BEFORE_0_3, HAS_KEY("retention_at_age") " AND " IS_NOT("report_discards", "yes"),
     "before glauca 0.3.0, the true MSY counted discards that the data leave out"},
    {BEFORE_0_3, HAS("key IN ('selectivity_at_age', 'catch_weight_at_age', 'retention_at_age') AND value GLOB 'a table*'"),
     "before glauca 0.3.0, the true K and any status of exploitable biomass used the first year's gear"},
    {BEFORE_0_3, HAS_ENGINE(NAMES("aspm_fast")) " AND (" IS_NOT("spawning_time", "0") " OR " IS_NOT("pope", "no") ")",
     "before glauca 0.3.0, aspm_fast ignored spawning_time and Pope's approximation"},
    {BEFORE_0_3, HAS_ENGINE(NAMES("command")),
     "before glauca 0.3.0, a program's negative estimate counted as ok"},
};
// clang-format on

bool corrections_find(Database *database, Corrections *found, Error *error)
{
    *found = (Corrections){0};
    Arena arena = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(CORRECTIONS); i++) {
        Rows rows;
        ok = database_select(database, &arena, &rows, error,
                             "SELECT CASE WHEN max(version IN %s) THEN %s END, min(version IN %s) "
                             "FROM main.runs",
                             CORRECTIONS[i].versions, CORRECTIONS[i].bears_on_study,
                             CORRECTIONS[i].versions);
        if (ok && rows.cells[0].number == 1) {
            found->missed |= 1U << i;
            found->is_mixed = found->is_mixed || rows.cells[1].number == 0;
        }
    }
    arena_free(&arena);
    return ok;
}

void corrections_write(Corrections found, Text *lines)
{
    for (size_t i = 0; i < COUNT_OF(CORRECTIONS); i++) {
        if ((found.missed >> i & 1) != 0) {
            text_printf(lines, "%s\n", CORRECTIONS[i].fault);
        }
    }
    if (found.missed != 0) {
        text_printf(lines,
                    "%sto have every result as this version gives it, run the whole study again "
                    "with --overwrite, or into a new file with --db\n",
                    found.is_mixed ? "the database now mixes old and corrected results; " : "");
    }
}
