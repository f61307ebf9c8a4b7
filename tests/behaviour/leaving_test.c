/*
 * Match and dispose functions that do not return.
 *
 * It is built as plain C, where the library may find no unwinder, and once more with throw.cpp.
 */
#include "tests/support/claims.h"

#include <string.h>

void throw_exception(void);
bool catch_exception(void (*body)(void *), void *context);

enum way { BY_EXCEPTION, BY_THREAD_EXIT, BY_CANCELLATION, BY_LONGJMP, BY_LONGJMP_THEN_EXIT };
enum call { FIND, POLL_IF, REMOVE_FIRST, REMOVE_IF, CLEAR, RETIRE, ITER_NEXT, ITER_CLOSE, DESTROY };
enum { ITEMS = 40, CULPRIT = 20 };

static struct trial {
    clq_queue *q;
    enum way way;
    enum call call;
    bool match_leaves;
    bool dispose_leaves;
    clq_iter *it;
    size_t disposals[ITEMS + 1];
    jmp_buf landing;
} trial;

static void leave(void)
{
    trial.match_leaves = trial.dispose_leaves = false;
    switch (trial.way) {
#ifdef WITH_EXCEPTIONS
    case BY_EXCEPTION:
        throw_exception();
        break;
#endif
    case BY_THREAD_EXIT:
        pthread_exit(PTHREAD_CANCELED);
        break;
    case BY_CANCELLATION:
        pthread_cancel(pthread_self());
        pthread_testcancel();
        break;
    default:
        longjmp(trial.landing, 1);
    }
    abort();
}

static bool match(void *seen, void *unused)
{
    (void)unused;
    if (seen == item(CULPRIT) && trial.match_leaves)
        leave();
    return seen == item(CULPRIT);
}

static void dispose(void *dropped, void *unused)
{
    (void)unused;
    trial.disposals[number_of(dropped)]++;
    if (dropped == item(CULPRIT) && trial.dispose_leaves)
        leave();
}

/* The culprit's disposal is put off until the iterator lets go of it. */
static void inspect_and_retire_the_culprit(void)
{
    trial.it = open_iterator(trial.q);
    iterate_range(trial.it, CULPRIT, CULPRIT);
    require(clq_retire(trial.q, clq_poll(trial.q)) == CLQ_OK);
}

static void make_call(void *unused)
{
    clq_queue *q = trial.q;
    switch (trial.call) {
    case FIND:
        clq_find(q, match, unused);
        break;
    case POLL_IF:
        clq_poll_if(q, match, unused);
        break;
    case REMOVE_FIRST:
        clq_remove_first(q, match, unused);
        break;
    case REMOVE_IF:
        clq_remove_if(q, match, unused);
        break;
    case CLEAR:
        clq_clear(q);
        break;
    case RETIRE:
        clq_retire(q, clq_poll(q));
        break;
    case DESTROY:
        clq_destroy(q);
        break;
    case ITER_NEXT:
        inspect_and_retire_the_culprit();
        clq_iter_next(trial.it);
        break;
    case ITER_CLOSE:
        inspect_and_retire_the_culprit();
        clq_iter *it = trial.it;
        trial.it = NULL;
        clq_iter_close(it);
    }
    require(!"a callback was to leave");
}

static void *make_call_on_thread(void *unused)
{
    if (setjmp(trial.landing) == 0)
        make_call(unused);
    return PTHREAD_CANCELED;
}

static void make_call_and_land(void)
{
    pthread_t thread;
    void *result;
    if (trial.way == BY_LONGJMP) {
        make_call_on_thread(NULL);
#ifdef WITH_EXCEPTIONS
    } else if (trial.way == BY_EXCEPTION) {
        require(catch_exception(make_call, NULL));
#endif
    } else {
        require(pthread_create(&thread, NULL, make_call_on_thread, NULL) == 0);
        require(pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED);
    }
}

/* Whatever the call left on its stack is gone. */
static void scribble_on_the_stack(void)
{
    static void *(*const volatile fill)(void *, int, size_t) = memset;
    char litter[8192];
    fill(litter, 0xdc, sizeof litter);
}

/* The queue holds the culprit and those after it, and the call is left at the culprit. */
static void leave_once(struct fixture *f, enum way way, enum call call, bool from_match)
{
    static void (*const volatile scribble)(void) = scribble_on_the_stack;
    fixture_renew(f);
    trial = (struct trial){f->q, way, call, from_match, .dispose_leaves = !from_match};
    offer_range(f->q, 1, ITEMS);
    poll_range(f->q, 1, CULPRIT - 1);
    make_call_and_land();
    scribble();
    clq_iter_close(trial.it);
}

static void require_each_disposed_of_once(void)
{
    for (size_t number = 1; number <= ITEMS; number++)
        require(trial.disposals[number] == (number >= CULPRIT));
}

static void require_nothing_held(struct fixture *f)
{
    clq_clear(f->q);
    if (f->options.dispose)
        require_each_disposed_of_once();
    pass_through(f->q, 300);
    fixture_trim_fully(f);
}

static void require_destroy_cleans_up(struct fixture *f)
{
    size_t size = clq_size(f->q);
    offer_range(f->q, 1, 1);
    require(clq_contains(f->q, item(1)) && clq_size(f->q) == size + 1);
    remove_range(f->q, 1, 1);
    fixture_destroy(f);
    if (f->options.dispose)
        require_each_disposed_of_once();
}

static void leave_every_call(struct fixture *f, enum way way, void (*check)(struct fixture *f))
{
    for (int disposing = 0; disposing < 2; disposing++) {
        f->options.dispose = disposing ? dispose : NULL;
        for (enum call call = FIND; call <= REMOVE_IF; call++) {
            leave_once(f, way, call, true);
            require(clq_size(f->q) == ITEMS + 1 - CULPRIT);
            check(f);
        }
    }
    for (enum call call = REMOVE_IF; call <= DESTROY; call++) {
        /* A custom scheme's iterator cannot be closed once its thread has gone. */
        if (call == ITER_NEXT && !built_in(f->variant) && way != BY_EXCEPTION && way != BY_LONGJMP)
            continue;
        leave_once(f, way, call, false);
        check(f);
    }
}

#ifdef WITH_EXCEPTIONS
static void after_an_exception_nothing_stays_held(struct fixture *f)
{
    leave_every_call(f, BY_EXCEPTION, require_nothing_held);
}
#endif

static void after_pthread_exit_nothing_stays_held(struct fixture *f)
{
    leave_every_call(f, BY_THREAD_EXIT, require_nothing_held);
}

static void after_cancellation_nothing_stays_held(struct fixture *f)
{
    leave_every_call(f, BY_CANCELLATION, require_nothing_held);
}

static void after_longjmp_destroy_disposes_of_every_item_and_frees_every_byte(struct fixture *f)
{
    leave_every_call(f, BY_LONGJMP, require_destroy_cleans_up);
}

static void after_longjmp_nothing_stays_held_once_the_thread_exits(struct fixture *f)
{
    leave_every_call(f, BY_LONGJMP_THEN_EXIT, require_nothing_held);
}

static void after_longjmp_destroy_disposes_of_an_item_retired_meanwhile(struct fixture *f)
{
    f->options.dispose = dispose;
    leave_once(f, BY_LONGJMP, FIND, true);
    clq_clear(f->q);
    fixture_destroy(f);
    require_each_disposed_of_once();
}

static void after_longjmp_a_destroy_that_is_left_too_can_be_repeated(struct fixture *f)
{
    f->options.dispose = dispose;
    leave_once(f, BY_LONGJMP, FIND, true);
    clq_clear(f->q);
    trial.call = DESTROY;
    trial.dispose_leaves = true;
    make_call_and_land();
    fixture_destroy(f);
    require_each_disposed_of_once();
}

static void after_longjmp_other_queues_are_unharmed(struct fixture *f)
{
    f->options.dispose = dispose;
    leave_once(f, BY_LONGJMP, FIND, true);
    clq_queue *other = fixture_create(f);
    assert_ok(clq_retire(other, item(CULPRIT)));
    assert_int_equal(trial.disposals[CULPRIT], 1);
    pass_through(other, 3000);
    await((clq_trim(other), stats_of(other).retired_nodes == 0));
    clq_destroy(other);
}

static size_t arena_used;

static void *allocate_from_arena(size_t size, size_t alignment, void *context)
{
    static _Alignas(128) char arena[32 * KIB];
    (void)context;
    size_t start = arena_used + -arena_used % alignment;
    arena_used = start + size;
    require(arena_used <= sizeof arena);
    return arena + start;
}

static void release_to_arena(void *block, size_t size, void *context)
{
    (void)block, (void)size, (void)context;
}

static void after_longjmp_a_later_queue_at_the_same_address_is_unharmed(struct fixture *f)
{
    f->allocator = (clq_allocator){allocate_from_arena, release_to_arena, NULL};
    f->options.dispose = dispose;
    arena_used = 0;
    leave_once(f, BY_LONGJMP, FIND, true);
    fixture_destroy(f);
    arena_used = 0;
    fixture_renew(f);
    assert_ptr_equal(f->q, trial.q);
    trial.disposals[CULPRIT] = 0;
    clq_iter *inspector = open_iterator(f->q);
    assert_ok(clq_retire(f->q, item(CULPRIT)));
    assert_int_equal(trial.disposals[CULPRIT], 1);
    clq_iter_close(inspector);
}

static bool search_and_be_left(void *seen, void *unused)
{
    (void)seen;
    return clq_find(trial.q, match, unused) != NULL;
}

static void *search_within_a_search(void *unused)
{
    clq_find(trial.q, search_and_be_left, unused);
    return NULL;
}

static void nested_calls_that_are_left_together_hold_nothing(struct fixture *f)
{
    pthread_t thread;
    fixture_renew_disposing(f, dispose, NULL);
    trial = (struct trial){f->q, BY_THREAD_EXIT, .match_leaves = true};
    offer_range(f->q, CULPRIT + 1, ITEMS);
    offer_range(f->q, CULPRIT, CULPRIT);
    require(pthread_create(&thread, NULL, search_within_a_search, NULL) == 0);
    require(pthread_join(thread, NULL) == 0 && !trial.match_leaves);
    require_nothing_held(f);
}

static const struct claim claims[] = {
#ifdef WITH_EXCEPTIONS
    CLAIM(after_an_exception_nothing_stays_held),
#endif
    CLAIM(after_pthread_exit_nothing_stays_held),
    CLAIM(after_cancellation_nothing_stays_held),
    CLAIM(nested_calls_that_are_left_together_hold_nothing),
    CLAIM(after_longjmp_destroy_disposes_of_every_item_and_frees_every_byte),
    CLAIM(after_longjmp_nothing_stays_held_once_the_thread_exits),
    CLAIM(after_longjmp_destroy_disposes_of_an_item_retired_meanwhile),
    CLAIM(after_longjmp_a_destroy_that_is_left_too_can_be_repeated),
    CLAIM(after_longjmp_other_queues_are_unharmed),
    CLAIM(after_longjmp_a_later_queue_at_the_same_address_is_unharmed),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
