/* The kernel's source, included once for each CPU path after a definition of Real and its
 * functions. No sum runs across lanes, so the vector width does not change the result. */
#include "em/production/kernel/likelihood.h"
#include "em/production/kernel/slab.h"

#define KERNEL_FOR(path)                                                                           \
    {                                                                                              \
        path, THINNEST_RIDGE, project_points, evaluate_points, weigh_slab, cut_slabs               \
    }
