#include "study/runner/probation.h"

#include "results/loop/projections.h"
#include "results/messages.h"

/* Only a program's failure has a message. One that gives an impossible estimate does work, and that
 * is a result. */
static bool has_failed(const Replicate *replicate, size_t which)
{
    const Projections *loop = replicate->projections;
    return messages_of(replicate, which) != NULL &&
           (loop != NULL ? loop->of[which].has_no_limit
                         : replicate->fits[which].status == FIT_FAILED) &&
           !warnings_have(loop != NULL ? loop->of[which].warnings : replicate->fits[which].warnings,
                          WARNING_IMPOSSIBLE_ESTIMATE);
}

static bool is_tried(const Replicate *replicate, size_t which)
{
    return replicate->projections != NULL || replicate->fits[which].status != FIT_NO_STOCK;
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
            const bool is_failure = has_failed(replicates[i], which);
            has_worked = !is_failure && is_tried(replicates[i], which);
            message = is_failure && failures++ == 0 ? messages_of(replicates[i], which) : message;
        }
        if (!has_worked && failures >= enough) {
            (void)FAIL_RUNTIME(
                error,
                "%s failed in all of its first %s, so the run was stopped and they "
                "were not stored. Mend the program, or add --keep-going to store its "
                "failures. The first message was:\n  %s",
                study_result_name(study, which), study_unit(study), message);
            return PROBATION_FAILED;
        }
        verdict = has_worked ? verdict : PROBATION_GOES_ON;
    }
    return verdict;
}
