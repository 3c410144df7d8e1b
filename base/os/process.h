/* Lets a long command stop cleanly. */
#ifndef GLAUCA_BASE_OS_PROCESS_H
#define GLAUCA_BASE_OS_PROCESS_H

#include "base/error.h"

#include <stdatomic.h>

/* Returns the flag that the first signal sets, or NULL. A second Ctrl-C kills the process, which is
 * safe too. SIGHUP stays ignored if it was, as under nohup. */
const atomic_int *signals_catch(Error *error);

#endif
