/* A host that has its own plans for signals. */
#include "tests/support/claims.h"

#include <signal.h>
#include <unistd.h>

/* The queue was made with the signal unblocked. A thread that inherited that would die of it. */
static void no_thread_of_the_librarys_takes_the_hosts_signals(struct fixture *f)
{
    sigset_t wanted;
    sigset_t before;
    pass_through(f->q, 5000);
    sigemptyset(&wanted);
    sigaddset(&wanted, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &wanted, &before);
    assert_false(sigismember(&before, SIGTERM));

    kill(getpid(), SIGTERM);
    pass_through(f->q, 5000);
    fixture_settle(f);
    assert_int_equal(sigtimedwait(&wanted, NULL, &(struct timespec){.tv_sec = 30}), SIGTERM);
}

static const struct claim claims[] = {
    CLAIM(no_thread_of_the_librarys_takes_the_hosts_signals),
};

RUN_CLAIMS(claims, EACH_IN_A_CHILD)
