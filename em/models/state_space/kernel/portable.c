/* For the processor that the compiler targets by default. */
#define EVALUATE state_space_portable
#include "em/models/state_space/kernel/states.h"
