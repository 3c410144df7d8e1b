/* This process: its signals, clocks, pages of memory and terminal. */
#ifndef GLAUCA_BASE_OS_PROCESS_H
#define GLAUCA_BASE_OS_PROCESS_H

#include "base/error.h"

#include <stdatomic.h>

/* Call it first. A failed write is then an error, and does not end the process, and no file can
 * take the place of a standard stream that was closed. */
bool process_prepare(void);

/* Lets a long command stop cleanly. Returns the flag that the first signal sets, or NULL. A second
 * Ctrl-C kills the process, which is safe too. SIGHUP stays ignored if it was, as under nohup. */
const atomic_int *process_catch_stops(Error *error);

long process_id(void);
void process_sleep(int milliseconds);

/* Seconds from an arbitrary start: elapsed, and of this thread's CPU time. */
double clock_elapsed(void);
double clock_cpu(void);

/* Aligned and zero, and they take no memory until they are touched. NULL if there are none. */
void *pages_map(size_t bytes);
void pages_unmap(void *pages, size_t bytes);

/* 0 if standard error is not a terminal that can redraw a line. */
int terminal_width(void);

#endif
