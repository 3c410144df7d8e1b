#include "base/os/process.h"

#include "base/words.h"

#include <fcntl.h>
#include <malloc.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

/* A file that took the number of a closed stream would get that stream's text. Notes may be lost,
 * but results must not seem to have been written, so only standard error is opened to write. */
bool process_prepare(void)
{
#ifdef __GLIBC__
    /* A scenario is mostly room that is never touched. Once one had been freed, glibc would put the
     * next on its heap, and clear it all. */
    (void)mallopt(M_MMAP_THRESHOLD, 8 << 20);
    (void)mallopt(M_TRIM_THRESHOLD, 16 << 20);
#endif
    bool ok = true;
    for (int stream = STDIN_FILENO; ok && stream <= STDERR_FILENO; stream++) {
        ok = fcntl(stream, F_GETFD) != -1 ||
             open("/dev/null", stream == STDERR_FILENO ? O_WRONLY : O_RDONLY) == stream;
    }
    return ok && signal(SIGPIPE, SIG_IGN) != SIG_ERR && signal(SIGXFSZ, SIG_IGN) != SIG_ERR;
}

static atomic_int stop_signal;

static void ask_to_stop(int number)
{
    stop_signal = number;
}

const atomic_int *process_catch_stops(Error *error)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGXCPU};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction action = {.sa_handler = ask_to_stop};
        struct sigaction before;
        action.sa_flags = numbers[i] == SIGINT ? (int)(SA_RESTART | SA_RESETHAND) : SA_RESTART;
        if (sigaction(numbers[i], NULL, &before) != 0 ||
            ((before.sa_handler != SIG_IGN || numbers[i] != SIGHUP) &&
             sigaction(numbers[i], &action, NULL) != 0)) {
            (void)FAIL_RUNTIME(error, "cannot catch signal %d", numbers[i]);
            return NULL;
        }
    }
    return &stop_signal;
}

long process_id(void)
{
    return getpid();
}

void process_sleep(int milliseconds)
{
    (void)poll(NULL, 0, milliseconds);
}

static double read_clock(clockid_t clock)
{
    struct timespec now;
    return clock_gettime(clock, &now) == 0 ? (double)now.tv_sec + 1e-9 * (double)now.tv_nsec : 0;
}

double clock_elapsed(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

double clock_cpu(void)
{
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

/* Huge pages would take 2 MB at each touch. A kernel without them refuses the advice, which does no
 * harm. */
void *pages_map(size_t bytes)
{
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) {
        return NULL;
    }
    (void)madvise(pages, bytes, MADV_NOHUGEPAGE);
    return pages;
}

void pages_unmap(void *pages, size_t bytes)
{
    if (pages != NULL) {
        (void)munmap(pages, bytes);
    }
}

int terminal_width(void)
{
    const char *terminal = getenv("TERM");
    struct winsize size = {0};
    if (!isatty(STDERR_FILENO) || (terminal != NULL && word_is(terminal, "dumb"))) {
        return 0;
    }
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}
