/* The limit that Linux's control groups put on CPU time, as containers and some schedulers do. It
 * does not show in the affinity mask. */
#ifndef GLAUCA_BASE_OS_CPU_QUOTA_H
#define GLAUCA_BASE_OS_CPU_QUOTA_H

#include <stddef.h>

#define THIS_PROCESS "/proc/self"

/* Of the whole machine. */
size_t cpu_count(void);

/* The tightest quota of a process's groups and their ancestors, in CPUs and rounded up. SIZE_MAX
 * if there is none, or none can be read. `process` is a folder such as THIS_PROCESS. */
size_t cpu_quota(const char *process);

#endif
