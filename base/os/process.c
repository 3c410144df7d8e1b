#include "base/os/process.h"

#include <signal.h>

static atomic_int stop_signal;

static void ask_to_stop(int number)
{
    stop_signal = number;
}

const atomic_int *signals_catch(Error *error)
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
