/* A user's program sets the limit: one of the procedure's own, or that of a method, which is also
 * sent the method's priors. */
#include "em/external/command.h"
#include "mp/procedure.h"

#include <string.h>

#define TARGET CommandLine
static const Field KEYS[] = {COMMAND_LINE_KEYS("the rule")};
_Static_assert(sizeof(TARGET) <= RULE_SETTINGS_BYTES, "they must fit in a Procedure");
#undef TARGET

static bool configure_own(const Section *section, Procedure *procedure, Error *error)
{
    return command_line_configure(section, (CommandLine *)procedure->own, error);
}

static bool configure_method(const Section *section, Procedure *procedure, Error *error)
{
    const CommandLine *line = model_command(&procedure->model);
    if (line == NULL) {
        return FAIL_AT(error, section_place(section, "rule"),
                       "the %s engine gives estimates and no limit; set rule = ramp in [%s], or "
                       "name a method with engine = command",
                       procedure->model.estimator->name, section->label);
    }
    *(CommandLine *)procedure->own = *line;
    return true;
}

static bool advise(const Procedure *procedure, const Situation *situation, double *tac,
                   Error *error)
{
    const CommandLine *line = (const CommandLine *)procedure->own;
    *tac = NAN;
    if (situation->is_rehearsal) {
        return command_line_check_found(line, error);
    }
    const Question question = {situation->data,
                               situation->stream,
                               procedure->rule->uses_method ? &procedure->model : NULL,
                               &procedure->r,
                               .wants_limit = true,
                               situation->history_ends,
                               situation->previous};
    Answer answer;
    if (!programs_ask(&situation->memory->workspace->programs, line, &question, &answer, error)) {
        return false;
    }
    memcpy(situation->memory->estimate.message, answer.message, strlen(answer.message) + 1);
    *tac = answer.status == FIT_OK ? answer.tac : NAN;
    return true;
}

const Rule OWN_COMMAND = {"command", "a rule of your own", FIELDS(KEYS), .configure = configure_own,
                          .advise = advise};
const Rule METHODS_COMMAND = {"method", "a rule of your own", .uses_method = true,
                              .configure = configure_method, .advise = advise};
