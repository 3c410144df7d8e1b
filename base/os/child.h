/* Another program, joined to this one by pipes. Neither it nor anything that it starts outlives
 * this process, even if this one is killed. */
#ifndef GLAUCA_BASE_OS_CHILD_H
#define GLAUCA_BASE_OS_CHILD_H

#include "base/error.h"

typedef enum { CHILD_INPUT, CHILD_OUTPUT, CHILD_ERRORS, CHILD_LIFELINE, CHILD_ENDS } ChildEnd;

/* A zeroed Child is not running. Its ends do not block. */
typedef struct {
    int guardian;
    int ends[CHILD_ENDS];
} Child;

/* Runs `words`, which end with NULL, in `folder`. The first is the program's path. */
bool child_start(Child *child, char *const *words, const char *folder, Error *error);

bool child_is_running(const Child *child);

/* Waits that long at most for an end that is marked to be ready, and leaves only those marked. */
void child_poll(const Child *child, bool marked[CHILD_LIFELINE], int milliseconds);

/* The number of bytes read: 0 if it has closed that end, and -1 if there are none yet. */
long child_read(const Child *child, ChildEnd end, char *bytes, size_t most);

/* The number that it took. One that has closed its input takes them all. */
size_t child_write(const Child *child, const char *bytes, size_t count);

typedef struct {
    int number;              /* its exit status, or else the signal that ended it */
    const char *signal_name; /* NULL if it exited */
    bool was_told_to_stop;   /* as by Ctrl-C or a scheduler */
} ChildExit;

/* Closes its input, which asks it to end. True if it does so in time. */
bool child_wait(Child *child, double seconds, ChildExit *how);

/* Kills whatever is left of it. */
void child_end(Child *child);

#endif
