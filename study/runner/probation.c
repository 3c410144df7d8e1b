#include "study/runner/probation.h"

#include "study/design/kind.h"

/* Only a program's failure has a message. One that gives an impossible estimate does work, and that
 * is a result. */
static bool has_failed(const Attempt *attempt)
{
    return attempt->has_failed && attempt->message != NULL &&
           !warnings_have(attempt->warnings, WARNING_IMPOSSIBLE_ESTIMATE);
}

Probation probation_judge(const Study *study, Replicate *const *replicates, size_t count,
                          size_t enough, Error *error)
{
    Probation verdict = PROBATION_PASSED;
    for (size_t which = 0; which < study->n_results; which++) {
        const char *message = NULL;
        size_t failures = 0;
        bool has_worked = false;
        for (size_t i = 0; !has_worked && i < count; i++) {
            const Attempt *attempt = &replicates[i]->attempts[which];
            const bool is_failure = has_failed(attempt);
            has_worked = !is_failure && !attempt->is_untried;
            message = is_failure && failures++ == 0 ? attempt->message : message;
        }
        if (!has_worked && failures >= enough) {
            (void)FAIL_RUNTIME(
                error,
                "%s failed in all of its first %s, so the run was stopped and they "
                "were not stored. Mend the program, or add --keep-going to store its "
                "failures. The first message was:\n  %s",
                study->kind->name_result(study, which), result_names(study->kind->parts)->results,
                message);
            return PROBATION_FAILED;
        }
        verdict = has_worked ? verdict : PROBATION_GOES_ON;
    }
    return verdict;
}
