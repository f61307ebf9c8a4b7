/* A host with a thousand threads. */
#include "tests/support/claims.h"

struct crowd {
    clq_queue *q;
    size_t size;
    pthread_barrier_t step;
    atomic_size_t sum_taken;
};

/* All have a guard open at once while the nodes under them are unlinked, and then all sleep. */
static void join_the_crowd(void *context, size_t index)
{
    struct crowd *crowd = context;
    offer_range(crowd->q, index + 1, index + 1);
    clq_iter *it = open_iterator(crowd->q);
    require(clq_iter_next(it));
    pthread_barrier_wait(&crowd->step);
    crowd->sum_taken += number_of(clq_poll(crowd->q));
    require(number_of(clq_iter_next(it)) <= crowd->size);
    clq_iter_close(it);

    void *taken;
    if (pthread_barrier_wait(&crowd->step) != 0) {
        offer_range(crowd->q, 1, crowd->size);
        clq_close(crowd->q);
    }
    while (clq_take(crowd->q, &taken, CLQ_FOREVER) == CLQ_OK)
        crowd->sum_taken += number_of(taken);
}

static void a_thousand_threads_use_one_queue_at_once(struct fixture *f)
{
    struct crowd crowd = {.q = f->q, .size = 2 + scaled(998)};
    pthread_barrier_init(&crowd.step, NULL, (unsigned)crowd.size);
    run_threads(crowd.size, join_the_crowd, &crowd);
    pthread_barrier_destroy(&crowd.step);
    assert_int_equal(crowd.sum_taken, crowd.size * (crowd.size + 1));
}

static const struct claim claims[] = {
    CLAIM(a_thousand_threads_use_one_queue_at_once),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
