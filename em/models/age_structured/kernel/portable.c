/* For any processor. */
#define EVALUATE age_structured_portable
#include "em/models/age_structured/kernel/density.h"
