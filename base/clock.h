/* Seconds from an arbitrary start, for progress and benchmarks. */
#ifndef GLAUCA_BASE_CLOCK_H
#define GLAUCA_BASE_CLOCK_H

#include <time.h>

/* CLOCK_MONOTONIC for elapsed time; CLOCK_PROCESS_CPUTIME_ID for CPU time. */
static inline double clock_seconds(clockid_t clock)
{
    struct timespec now;
    return clock_gettime(clock, &now) == 0 ? (double)now.tv_sec + 1e-9 * (double)now.tv_nsec : 0;
}

#endif
