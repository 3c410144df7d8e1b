#include "mp/procedure.h"

extern const Rule CONSTANT_CATCH, ISLOPE, ITARGET, IRATIO, GB_SLOPE, RAMP, OWN_COMMAND,
    METHODS_COMMAND;

static const Rule TRUE_FMSY = {.name = "true_fmsy", .words = "the true Fmsy"};

const Rule *const RULES[] = {&CONSTANT_CATCH, &TRUE_FMSY, &ISLOPE,      &ITARGET,         &IRATIO,
                             &GB_SLOPE,       &RAMP,      &OWN_COMMAND, &METHODS_COMMAND, NULL};
