/* Between this process and the program stands a guardian, which does nothing but watch a socket.
 * When our end closes, for whatever reason, it kills the program and all of its descendants.
 * This process has threads, so the code that runs after a fork takes no locks. */
#include "base/os/child.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CANNOT_START = 127 }; /* as a shell has it */

static void close_from(int first)
{
#ifdef SYS_close_range
    if (syscall(SYS_close_range, first, ~0U, 0) == 0) {
        return;
    }
#endif
    for (long file = first, end = sysconf(_SC_OPEN_MAX); file < end; file++) {
        (void)close((int)file);
    }
}

/* Each end gets the number of its ChildEnd, and every other file is closed. */
static bool keep_only(const int ends[CHILD_ENDS])
{
    int moved[CHILD_ENDS];
    for (int end = 0; end < CHILD_ENDS; end++) {
        moved[end] = fcntl(ends[end], F_DUPFD, CHILD_ENDS);
    }
    for (int end = 0; end < CHILD_ENDS; end++) {
        if (dup2(moved[end], end) != end) {
            return false;
        }
    }
    close_from(CHILD_ENDS);
    return true;
}

static _Noreturn void become_program(char *const *words, const char *folder, pid_t guardian)
{
    static const char complaint[] = "it could not be started\n";
    sigset_t none;
    (void)sigemptyset(&none);
    for (int number = 1; number < NSIG; number++) {
        (void)signal(number, SIG_DFL);
    }
    if (close(CHILD_LIFELINE) == 0 && setpgid(0, 0) == 0 && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 &&
        getppid() == guardian && chdir(folder) == 0 && sigprocmask(SIG_SETMASK, &none, NULL) == 0) {
        (void)execvp(words[0], words);
    }
    _exit(write(CHILD_ERRORS, complaint, sizeof complaint - 1) < 0 ? 1 : CANNOT_START);
}

/* False if there were none, or if the kernel does not list them. */
static bool kill_children(void)
{
    char list[4096];
    const int file = open("/proc/thread-self/children", O_RDONLY);
    const ssize_t length = file >= 0 ? read(file, list, sizeof list) : 0;
    (void)close(file);
    pid_t child = 0;
    for (ssize_t i = 0; i < length; i++) {
        if (list[i] != ' ') {
            child = 10 * child + (list[i] - '0');
        } else if (child > 0) {
            (void)kill(child, SIGKILL);
            child = 0;
        }
    }
    return length > 0;
}

/* It leaves the program unreaped, so that its number cannot pass to another process. */
static void watch(pid_t program)
{
    sigset_t deaths;
    (void)sigemptyset(&deaths);
    (void)sigaddset(&deaths, SIGCHLD);
    struct pollfd watched[] = {{CHILD_LIFELINE, POLLIN, 0}, {signalfd(-1, &deaths, 0), POLLIN, 0}};
    while (poll(watched, COUNT_OF(watched), -1) > 0 && watched[0].revents == 0) {
        struct signalfd_siginfo signalled;
        if (read(watched[1].fd, &signalled, sizeof signalled) < 0) {
            return;
        }
        siginfo_t dead = {0};
        while (waitid(P_ALL, 0, &dead, WEXITED | WNOHANG | WNOWAIT) == 0 && dead.si_pid != 0) {
            if (dead.si_pid == program) {
                return;
            }
            (void)waitpid(dead.si_pid, NULL, 0);
            dead.si_pid = 0;
        }
    }
}

/* Its own session keeps it from signals that are meant for this process's group, and as a subreaper
 * it inherits any descendant that has left the program's. */
static _Noreturn void become_guardian(const int ends[CHILD_ENDS], char *const *words,
                                      const char *folder)
{
    sigset_t all;
    (void)sigfillset(&all);
    (void)sigprocmask(SIG_SETMASK, &all, NULL);
    (void)signal(SIGCHLD, SIG_DFL);
    (void)setsid();
    (void)prctl(PR_SET_NAME, "guardian");
    (void)prctl(PR_SET_CHILD_SUBREAPER, 1);
    const pid_t guardian = getpid();
    const pid_t program = keep_only(ends) ? fork() : -1;
    if (program == 0) {
        become_program(words, folder, guardian);
    }
    if (program < 0) {
        _exit(CANNOT_START);
    }
    for (int end = 0; end < CHILD_LIFELINE; end++) {
        (void)close(end);
    }
    watch(program);
    (void)kill(program, SIGKILL);
    (void)kill(-program, SIGKILL);
    int status = 0;
    (void)waitpid(program, &status, 0);
    while (kill_children() && wait(NULL) > 0) {
    }
    _exit(write(CHILD_LIFELINE, &status, sizeof status) < 0);
}

static void close_all(int ends[CHILD_ENDS])
{
    for (ChildEnd end = 0; end < CHILD_ENDS; end++) {
        if (ends[end] >= 0) {
            (void)close(ends[end]);
        }
        ends[end] = -1;
    }
}

static bool connect_ends(int ours[CHILD_ENDS], int theirs[CHILD_ENDS])
{
    for (ChildEnd end = 0; end < CHILD_ENDS; end++) {
        ours[end] = theirs[end] = -1;
    }
    for (ChildEnd end = 0; end < CHILD_ENDS; end++) {
        int pair[2];
        if ((end == CHILD_LIFELINE ? socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair)
                                   : pipe2(pair, O_CLOEXEC)) != 0) {
            return false;
        }
        ours[end] = pair[end == CHILD_INPUT];
        theirs[end] = pair[end != CHILD_INPUT];
        if (fcntl(ours[end], F_SETFL, O_NONBLOCK) != 0) {
            return false;
        }
    }
    return true;
}

bool child_start(Child *child, char *const *words, const char *folder, Error *error)
{
    int theirs[CHILD_ENDS];
    const pid_t guardian = connect_ends(child->ends, theirs) ? fork() : -1;
    if (guardian == 0) {
        become_guardian(theirs, words, folder);
    }
    const int cause = errno;
    close_all(theirs);
    if (guardian < 0) {
        close_all(child->ends);
        return FAIL_RUNTIME(error, "cannot start %s (%s); use fewer --threads", words[0],
                            strerror(cause));
    }
    child->guardian = guardian;
    return true;
}

bool child_is_running(const Child *child)
{
    return child->guardian != 0;
}

void child_poll(const Child *child, bool marked[CHILD_LIFELINE], int milliseconds)
{
    struct pollfd ends[CHILD_LIFELINE];
    for (ChildEnd end = 0; end < CHILD_LIFELINE; end++) {
        ends[end] = (struct pollfd){marked[end] ? child->ends[end] : -1,
                                    end == CHILD_INPUT ? POLLOUT : POLLIN, 0};
    }
    const bool is_any_ready = poll(ends, COUNT_OF(ends), milliseconds) > 0;
    for (ChildEnd end = 0; end < CHILD_LIFELINE; end++) {
        marked[end] = is_any_ready && ends[end].revents != 0;
    }
}

long child_read(const Child *child, ChildEnd end, char *bytes, size_t most)
{
    return read(child->ends[end], bytes, most);
}

size_t child_write(const Child *child, const char *bytes, size_t count)
{
    const ssize_t taken = write(child->ends[CHILD_INPUT], bytes, count);
    return taken >= 0 ? (size_t)taken : errno == EPIPE ? count : 0;
}

bool child_wait(Child *child, double seconds, ChildExit *how)
{
    (void)close(child->ends[CHILD_INPUT]);
    child->ends[CHILD_INPUT] = -1;
    struct pollfd lifeline = {child->ends[CHILD_LIFELINE], POLLIN, 0};
    int status = 0;
    if (poll(&lifeline, 1, (int)(1000 * seconds)) <= 0 ||
        read(lifeline.fd, &status, sizeof status) != sizeof status) {
        return false;
    }
    /* A shell passes on a signal as a status 128 higher. */
    const int number = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status) - 128;
    const bool is_stop = number == SIGTERM || number == SIGINT || number == SIGHUP;
    *how = WIFSIGNALED(status) ? (ChildExit){number, strsignal(number), is_stop}
                               : (ChildExit){WEXITSTATUS(status), NULL, is_stop};
    return true;
}

void child_end(Child *child)
{
    if (child->guardian != 0) {
        /* Another thread's fork may hold a copy of the socket for a moment. */
        (void)shutdown(child->ends[CHILD_LIFELINE], SHUT_WR);
        while (waitpid(child->guardian, NULL, 0) < 0 && errno == EINTR) {
        }
        close_all(child->ends);
    }
    child->guardian = 0;
}
