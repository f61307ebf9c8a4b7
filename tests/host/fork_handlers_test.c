/* A host with fork handlers of its own, which it installs before it makes any queue. */
#include "tests/support/claims.h"
#include "tests/support/process.h"

#include <unistd.h>

#ifdef WITH_LIBURCU
#include <urcu/urcu-bp.h>
#endif

enum { FORKS = 8, PATIENCE_SECONDS = 20 };

static clq_queue *queue;
static void (*in_child)(void);
static struct team *restarted;

static void run_in_child(void)
{
    if (!in_child)
        return;
    alarm(PATIENCE_SECONDS);
    in_child();
}

__attribute__((constructor)) static void install_handlers(void)
{
    pthread_atfork(clq_before_fork, clq_after_fork_parent, clq_after_fork_child);
    pthread_atfork(NULL, NULL, run_in_child);
}

static void take_until_closed(void *unused, size_t index)
{
    (void)unused, (void)index;
    for (void *taken; clq_take(queue, &taken, CLQ_FOREVER) == CLQ_OK;)
        continue;
}

static void pass_until_closed(void *unused, size_t index)
{
    (void)unused, (void)index;
    while (clq_offer(queue, item(1)) == CLQ_OK)
        clq_poll(queue);
}

static void destroy_queue(void)
{
    clq_destroy(queue);
}

static void restart_taker(void)
{
    restarted = team_start(1, take_until_closed, NULL);
    await(team_is_asleep(restarted));
}

static void fork_beside(struct fixture *f, void (*work)(void *, size_t), void (*handler)(void))
{
    /* The child could find a metering allocator's lock taken. */
    f->options.allocator = NULL;
    queue = fixture_create(f);
    struct team *team = team_start(1, work, NULL);
    in_child = handler;
    for (size_t i = 0; i < FORKS; i++) {
        sleep_for(MILLISECOND);
        pid_t child = child_fork();
        if (child == 0 && restarted) {
            clq_close(queue);
            team_join(restarted);
        }
        if (child == 0)
            _exit(EXIT_SUCCESS);
        assert_int_equal(child_wait(child), EXIT_SUCCESS);
    }
    clq_close(queue);
    team_join(team);
    clq_destroy(queue);
}

static void a_handler_can_destroy_a_queue_that_a_lost_thread_was_offering_to(struct fixture *f)
{
    fork_beside(f, pass_until_closed, destroy_queue);
}

static void a_handler_can_destroy_a_queue_that_a_lost_thread_slept_on(struct fixture *f)
{
    fork_beside(f, take_until_closed, destroy_queue);
}

static void a_taker_that_a_handler_starts_is_woken(struct fixture *f)
{
    fork_beside(f, take_until_closed, restart_taker);
}

#ifdef WITH_LIBURCU
static atomic_size_t callbacks;

static void count_callback(struct rcu_head *head)
{
    (void)head;
    callbacks++;
}

static void call_rcu_and_wait(void)
{
    struct rcu_head head;
    size_t before = callbacks;
    urcu_bp_call_rcu(&head, count_callback);
    urcu_bp_barrier();
    require(callbacks == before + 1);
}

static void the_librarys_handlers_keep_the_hosts_call_rcu_working(struct fixture *f)
{
    call_rcu_and_wait();
    fork_beside(f, take_until_closed, call_rcu_and_wait);
}
#endif

static const struct claim claims[] = {
    CLAIM_ON(built_in, a_handler_can_destroy_a_queue_that_a_lost_thread_was_offering_to),
    CLAIM_ON(built_in, a_handler_can_destroy_a_queue_that_a_lost_thread_slept_on),
    CLAIM_ON(built_in, a_taker_that_a_handler_starts_is_woken),
#ifdef WITH_LIBURCU
    CLAIM_ON(only_rcu, the_librarys_handlers_keep_the_hosts_call_rcu_working),
#endif
};

RUN_CLAIMS(claims, EACH_IN_A_CHILD)
