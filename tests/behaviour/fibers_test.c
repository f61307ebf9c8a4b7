/* Match and dispose functions that yield their fiber, which may go on with another thread. */
#include "tests/support/claims.h"

#include <ucontext.h>

enum call { FIND, POLL_IF, REMOVE_FIRST, REMOVE_IF, CLEAR, RETIRE, ITERATE, DESTROY, CALLS };
enum { ITEMS = 6, STACK_BYTES = 256 * 1024 };

struct fiber {
    ucontext_t context;
    ucontext_t resumer;
    clq_queue *q;
    enum call call;
    bool ended;
    _Alignas(16) char stack[STACK_BYTES];
};

/* Only one thread runs at a time. */
static struct fiber fibers[DESTROY];
static struct fiber *running;
static size_t disposals[ITEMS + 1];

static void yield(void)
{
    if (running)
        require(swapcontext(&running->context, &running->resumer) == 0);
}

static void resume(struct fiber *fiber)
{
    running = fiber;
    require(swapcontext(&fiber->resumer, &fiber->context) == 0);
    running = NULL;
}

static bool match(void *seen, void *unused)
{
    (void)unused;
    yield();
    require(disposals[number_of(seen)] == 0);
    return number_of(seen) % 2 == 1;
}

static void dispose(void *dropped, void *unused)
{
    (void)unused;
    yield();
    disposals[number_of(dropped)]++;
}

static void retire(clq_queue *q, void *taken)
{
    require(!taken || clq_retire(q, taken) == CLQ_OK);
}

/* The second step disposes of the first item, and the close of the second. */
static void iterate_and_retire(clq_queue *q)
{
    clq_iter *it = open_iterator(q);
    for (int step = 0; step < 2; step++) {
        void *seen = clq_iter_next(it);
        if (clq_iter_remove(it))
            retire(q, seen);
    }
    clq_iter_close(it);
}

static void make_call(void)
{
    struct fiber *self = running;
    clq_queue *q = self->q;
    switch (self->call) {
    case FIND:
        clq_find(q, match, NULL);
        break;
    case POLL_IF:
        retire(q, clq_poll_if(q, match, NULL));
        break;
    case REMOVE_FIRST:
        retire(q, clq_remove_first(q, match, NULL));
        break;
    case REMOVE_IF:
        clq_remove_if(q, match, NULL);
        break;
    case CLEAR:
        clq_clear(q);
        break;
    case RETIRE:
        retire(q, clq_poll(q));
        break;
    case ITERATE:
        iterate_and_retire(q);
        break;
    default:
        clq_destroy(q);
    }
    self->ended = true;
    yield();
}

/* Runs a call as far as its first callback. */
static void start(struct fiber *fiber, clq_queue *q, enum call call)
{
    fiber->q = q;
    fiber->call = call;
    fiber->ended = false;
    require(getcontext(&fiber->context) == 0);
    fiber->context.uc_stack = (stack_t){.ss_sp = fiber->stack, .ss_size = sizeof fiber->stack};
    makecontext(&fiber->context, make_call, 0);
    resume(fiber);
}

static void finish(struct fiber *fiber)
{
    while (!fiber->ended)
        resume(fiber);
}

static void fill(struct fixture *f)
{
    fixture_renew_disposing(f, dispose, NULL);
    for (size_t number = 1; number <= ITEMS; number++)
        disposals[number] = 0;
    offer_range(f->q, 1, ITEMS);
}

static void require_each_disposed_of_once(struct fixture *f)
{
    clq_clear(f->q);
    for (size_t number = 1; number <= ITEMS; number++)
        require(disposals[number] == 1);
}

static void fibers_of_one_thread_may_yield_in_callbacks_and_end_in_any_order(struct fixture *f)
{
    for (size_t first = 0; first < COUNT_OF(fibers); first++) {
        fill(f);
        for (size_t i = 0; i < COUNT_OF(fibers); i++)
            start(&fibers[i], f->q, (enum call)((first + i) % COUNT_OF(fibers)));
        for (size_t i = 0; i < COUNT_OF(fibers); i++)
            finish(&fibers[i]);
        require_each_disposed_of_once(f);
        fixture_trim_fully(f);
    }
}

static struct gate gate;

/* A call may begin on this thread too, so it stays until the fiber has ended. */
static void resume_by_turns(void *unused, size_t index)
{
    (void)unused, (void)index;
    for (gate_stop_here(&gate); !fibers->ended; gate_stop_here(&gate))
        resume(fibers);
}

static void a_fiber_may_change_threads_in_every_callback(struct fixture *f)
{
    for (enum call call = FIND; call < CALLS; call++) {
        fill(f);
        start(fibers, f->q, call);
        assert_false(fibers->ended);
        if (call == DESTROY)
            f->q = NULL;
        gate_init(&gate);
        struct team *other = team_start(1, resume_by_turns, NULL);
        gate_await_arrival(&gate);
        while (!fibers->ended) {
            gate_open(&gate);
            gate_await_arrival(&gate);
            if (!fibers->ended)
                resume(fibers);
        }
        gate_open(&gate);
        team_join(other);
        require_each_disposed_of_once(f);
    }
}

static void start_a_search_and_wait(void *q, size_t unused)
{
    (void)unused;
    start(fibers, q, FIND);
    gate_stop_here(&gate);
}

/* Ends a call here that another thread began. That thread exits once the gate is opened. */
static struct team *end_the_search_of_another_thread(clq_queue *q)
{
    gate_init(&gate);
    struct team *origin = team_start(1, start_a_search_and_wait, q);
    gate_await_arrival(&gate);
    finish(fibers);
    return origin;
}

static void the_exit_of_the_thread_that_a_fiber_left_disturbs_no_later_call(struct fixture *f)
{
    fill(f);
    /* While this is open, the thread has no other handle to prefer to the one that arrives. */
    clq_iter *it = open_iterator(f->q);
    struct team *origin = end_the_search_of_another_thread(f->q);
    clq_iter_close(it);

    start(fibers, f->q, FIND);
    retire(f->q, clq_poll(f->q));
    gate_open(&gate);
    team_join(origin);
    assert_int_equal(disposals[1], 0);
    finish(fibers);
    require_each_disposed_of_once(f);
}

static void adopt_one_fiber_and_drop_another(void *q, size_t unused)
{
    (void)unused;
    finish(&fibers[0]);
    start(&fibers[1], q, FIND);
}

static void a_fiber_that_is_never_resumed_holds_nothing_once_its_thread_exits(struct fixture *f)
{
    fill(f);
    start(&fibers[0], f->q, FIND);
    run_threads(1, adopt_one_fiber_and_drop_another, f->q);
    require_each_disposed_of_once(f);
}

static void destroy_cleans_up_after_a_fiber_that_is_never_resumed(struct fixture *f)
{
    fill(f);
    start(fibers, f->q, FIND);
    clq_clear(f->q);
    assert_int_equal(disposals[1], 0);
    fixture_destroy(f);
    require_each_disposed_of_once(f);
}

static const struct claim claims[] = {
    CLAIM(fibers_of_one_thread_may_yield_in_callbacks_and_end_in_any_order),
    CLAIM(destroy_cleans_up_after_a_fiber_that_is_never_resumed),
    CLAIM_ON(built_in, a_fiber_may_change_threads_in_every_callback),
    CLAIM_ON(built_in, the_exit_of_the_thread_that_a_fiber_left_disturbs_no_later_call),
    CLAIM_ON(built_in, a_fiber_that_is_never_resumed_holds_nothing_once_its_thread_exits),
};

RUN_CLAIMS(claims, EACH_IN_A_CHILD)
