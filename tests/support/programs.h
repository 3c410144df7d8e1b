/* Users' programs, written as shell scripts so that the tests need no other language. */
#ifndef GLAUCA_TESTS_PROGRAMS_H
#define GLAUCA_TESTS_PROGRAMS_H

#include "tests/support/loops.h"

#define OWN_METHOD                                                                                 \
    "[model.M]\nengine = command\ncommand = sh own.sh\n[prior.R]\nr = normal(0.16, 0.2)\n"
#define ALLOWED "--allow-commands --set observation.cv_cpue=0.2 "

/* Writes own.sh. It adds its process id to the file `started` and each request to `requests`. It
 * then runs `answer`, with $seed, $task and $last (the last index) set, and ends the answer. */
void own_program(const char *answer);

#endif
