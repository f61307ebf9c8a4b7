/* A host ends as it would without the library. Each of these runs in a child, which must end. */
#include "tests/support/claims.h"
#include "tests/support/process.h"

#include <sys/wait.h>
#include <unistd.h>

static void require_it_ends(struct fixture *f, void (*last_words)(struct fixture *f))
{
    int status;
    pid_t child = child_fork();
    if (child == 0) {
        last_words(f);
        exit(EXIT_SUCCESS);
    }
    await(waitpid(child, &status, WNOHANG) == child);
    require(WIFEXITED(status) && WEXITSTATUS(status) == EXIT_SUCCESS);
}

/* The parent has had no rcu queue, so the child is where a worker would first be started. */
static void require_it_ends_on_each_backend(struct fixture *f,
                                            void (*last_words)(struct fixture *f))
{
    for (size_t i = 0; i < VARIANTS; i += CAPACITIES) {
        f->variant = variant_at(i);
        f->options = variant_options(f->variant);
        if (variant_is_built(f->variant))
            require_it_ends(f, last_words);
    }
}

static void leave_main_with_a_queue_in_use(struct fixture *f)
{
    fixture_renew(f);
    pass_through(f->q, 5000);
    pthread_exit(NULL);
}

static void leave_main_after_destroying_it(struct fixture *f)
{
    fixture_renew(f);
    pass_through(f->q, 5000);
    fixture_destroy(f);
    pthread_exit(NULL);
}

static void the_process_ends_when_main_calls_pthread_exit(struct fixture *f)
{
    require_it_ends_on_each_backend(f, leave_main_after_destroying_it);
    require_it_ends_on_each_backend(f, leave_main_with_a_queue_in_use);
}

static void leave_an_iterator_open(struct fixture *f)
{
    static clq_iter *volatile it;
    fixture_renew(f);
    offer_range(f->q, 1, 5000);
    it = open_iterator(f->q);
    iterate_range(it, 1, 1);
    poll_range(f->q, 1, 5000);
}

static bool exit_at_once(void *item, void *context)
{
    (void)item, (void)context;
    exit(EXIT_SUCCESS);
}

static void exit_from_a_match_function(struct fixture *f)
{
    fixture_renew(f);
    offer_range(f->q, 1, 5000);
    poll_range(f->q, 1, 4000);
    clq_find(f->q, exit_at_once, NULL);
}

static void the_process_may_exit_in_the_middle_of_a_traversal(struct fixture *f)
{
    require_it_ends_on_each_backend(f, leave_an_iterator_open);
    require_it_ends_on_each_backend(f, exit_from_a_match_function);
}

static void touch_no_queue(struct fixture *f)
{
    (void)f;
}

/* There are no fork handlers, and on rcu the parent's worker is at work. */
static void a_child_that_touches_no_queue_exits(struct fixture *f)
{
    for (size_t round = 0; round < 5; round++) {
        pass_through(f->q, 5000);
        sleep_for((int64_t)round * MILLISECOND);
        require_it_ends(f, touch_no_queue);
    }
}

static const struct claim claims[] = {
    CLAIM_ON(the_default, the_process_ends_when_main_calls_pthread_exit),
    CLAIM_ON(the_default, the_process_may_exit_in_the_middle_of_a_traversal),
    CLAIM_ON(each_backend, a_child_that_touches_no_queue_exits),
};

RUN_CLAIMS(claims, EACH_IN_A_CHILD)
