#include "tests/schedule/failure.h"

#include "platform/compiler.h"
#include "tests/history/stage.h"
#include "tests/schedule/scheduler.h"
#include "tests/schedule/trace.h"
#include "tests/schedule/trial.h"

#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static const char *program_name;
static bool is_full_search;

static void print_trial(void)
{
    printf("The calls, where thread 0 goes first:\n");
    play_print(&trial.play, stdout);
    printf("Those that returned, with their times:\n");
    history_print(&trial.cast.history, stdout);
    printf("Replay: %s%s --replay ", program_name, is_full_search ? " --full" : "");
    choices_print(stdout);
    printf(" %s\n", trial.test->name);
}

void stage_fail(const char *check, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("%sFAILED [%s] %s: ", tracing ? "\n" : "", check, trial.test ? trial.test->name : "");
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    if (trial.test)
        print_trial();
    exit(EXIT_FAILURE);
}

void clq_invariant_failed(const char *condition, const char *file, int line)
{
    stage_fail("invariant", "%s:%d: %s", file, line, condition);
}

/* The fault is the running thread's own, in the library, so it has interrupted no stdio call. */
static void on_crash(int signal)
{
    stage_fail("crash", "thread %u: %s", this_thread, strsignal(signal));
}

void failure_prepare(const char *program, bool full)
{
    program_name = program;
    is_full_search = full;
    const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE};
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = (int)SA_RESETHAND};
    for (size_t i = 0; i < sizeof signals / sizeof signals[0]; i++)
        sigaction(signals[i], &action, NULL);
}
