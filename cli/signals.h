/* Lets a long command stop cleanly. */
#ifndef GLAUCA_CLI_SIGNALS_H
#define GLAUCA_CLI_SIGNALS_H

#include "base/error.h"

#include <stdatomic.h>

/* Returns the flag that the first signal sets, or NULL. A second Ctrl-C kills the process, which is
 * safe too. A signal that was being ignored, as under nohup, stays so. */
const atomic_int *signals_catch(Error *error);

#endif
