/* Another program, joined to this one by pipes. Neither it nor anything that it starts outlives
 * this process, even if this one is killed. */
#ifndef GLAUCA_BASE_OS_CHILD_H
#define GLAUCA_BASE_OS_CHILD_H

#include "base/error.h"

#include <sys/types.h>

typedef enum { CHILD_INPUT, CHILD_OUTPUT, CHILD_ERRORS, CHILD_LIFELINE, CHILD_ENDS } ChildEnd;

/* A zeroed Child is not running. Its ends do not block. */
typedef struct {
    pid_t guardian;
    int ends[CHILD_ENDS];
} Child;

/* Runs `words`, which end with NULL, in `folder`. The first is the program's path. */
bool child_start(Child *child, char *const *words, const char *folder, Error *error);

/* Closes its input, which asks it to end. True if it does so in time, with its status as waitpid
 * gives it. */
bool child_wait(Child *child, double seconds, int *status);

/* Kills whatever is left of it. */
void child_end(Child *child);

#endif
