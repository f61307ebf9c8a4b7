#include "src/wait/wait.h"

#include "platform/system.h"

#include <errno.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): the first is a name to declare. */
#define FOR_EACH_WAITER(waiter, wait)                                                              \
    for (struct waiter *waiter = (wait)->records; waiter < (wait)->records + (wait)->count;        \
         waiter++)
/* NOLINTEND(bugprone-macro-parentheses) */

struct handle *clq_wait_handle(void)
{
    struct handle **way = &clq_thread.ways[WAIT_WAY];
    struct handle *handle = *way;
    *way = &clq_no_handle;
    return handle == &clq_no_handle ? clq_handle_replace(handle, &clq_handles, SHORTAGE_FAILS)
                                    : handle;
}

static void forget(void *wait)
{
    FOR_EACH_WAITER (waiter, (struct wait *)wait)
        clq_waiters_forget(waiter->waiters);
}

void clq_wait_begin(struct wait *wait, struct handle *handle)
{
    wait->handle = handle;
    handle_undo_in_child(handle, forget, wait);
}

void clq_wait_end(struct wait *wait)
{
    handle_undo_nothing(wait->handle);
    handle_check_in(&clq_thread.ways[WAIT_WAY], wait->handle);
    wait->handle = NULL;
}

/* ---- Searching ---- */

/*
 * A spinner could take every item for ever, and nobody would wake the sleepers. It could also keep
 * a rival from getting a processor for a whole time slice: one that has been woken, or one whose
 * processor it took when it was woken itself. That one may not count as a waiter at all, so the
 * count of served spinners goes on for one more round after the last rival was seen.
 */
static uint64_t count_passing(uint64_t state)
{
    if (state & HAS_SLEEPERS || searchers_in(state) > 0)
        state |= HAS_RIVALS;
    const bool counts = state & (HAS_RIVALS | ALL_PASSED);
    return counts && (state & ALL_PASSED) < MOST_PASSED * ONE_PASSED ? state + ONE_PASSED : state;
}

bool clq_wait_gives_way(struct wait *wait)
{
    bool gives_way = false;
    FOR_EACH_WAITER (waiter, wait) {
        uint64_t state = waiters_state(waiter->waiters);
        while ((state & ALL_PASSED) >= MOST_PASSED * ONE_PASSED) {
            const uint64_t fresh =
                (state & ~(ALL_PASSED | HAS_RIVALS)) + (state & HAS_RIVALS ? ONE_PASSED : 0);
            if (shared_cas(&waiter->waiters->state, &state, fresh)) {
                gives_way = true;
                break;
            }
        }
    }
    return gives_way;
}

static bool may_spin(uint64_t state)
{
    return (state & ALL_SPINNERS) < MOST_SPINNERS * ONE_SPINNER && !(state & HAS_STARVED);
}

uint32_t clq_wait_start_spinning(struct wait *wait)
{
    uint32_t longest = 0;
    FOR_EACH_WAITER (waiter, wait) {
        const uint32_t allowance = clq_spin_allowance(&waiter->waiters->spin);
        uint64_t state = waiters_state(waiter->waiters);
        while (allowance > 0 && may_spin(state) && !waiter->searches_as)
            if (shared_cas(&waiter->waiters->state, &state, (state & ~ALL_PILED) + ONE_SPINNER))
                waiter->searches_as = ONE_SPINNER;
        if (waiter->searches_as && longest < allowance)
            longest = allowance;
        /* Beside another spinner it still tries briefly: in a busy crowd, its item comes soon. */
        if (!waiter->searches_as && allowance > 0 && state & ALL_SPINNERS && longest == 0)
            longest = UNSEEN_SPIN_NS;
    }
    return longest;
}

/* Returns the state that it leaves. */
static uint64_t stop_searching(struct waiter *waiter, bool was_served)
{
    uint64_t state = waiters_state(waiter->waiters);
    uint64_t fresh = state;
    while (waiter->searches_as) {
        INVARIANT(searchers_in(state) > 0);
        fresh = (state & ~ALL_PILED) - waiter->searches_as;
        if (was_served)
            fresh = count_passing(fresh);
        if (shared_cas(&waiter->waiters->state, &state, fresh)) {
            waiter->searches_as = 0;
            waiter->has_searched = true;
        }
    }
    return fresh;
}

/* ---- Sleeping ---- */

void clq_wait_enlist(struct wait *wait)
{
    /*
     * A waker that finds a record still in line from last time may claim it at once. Partner: the
     * CAS in wake (waiters.c).
     */
    shared_store(&wait->handle->wakeup, WORD_LISTED, release);
    FOR_EACH_WAITER (waiter, wait) {
        if (!wait->has_place)
            clq_spin_settle(&waiter->waiters->spin, wait->spun_ns, false);
        /* In this order, an offer in between need not wake the thread behind it for nothing. */
        clq_waiter_enlist(waiter, wait->has_place);
        stop_searching(waiter, false);
    }
    wait->has_place = true;
}

/* The word decides, and not the kernel: gVisor can report a timeout to a thread that was woken. */
int clq_wait_sleep(struct wait *wait, int64_t timeout_ns)
{
    _Atomic uint32_t *word = &wait->handle->wakeup;
    uint32_t seen = WORD_LISTED;
    if (!shared_cas(word, &seen, WORD_ASLEEP) && seen != WORD_ASLEEP)
        return 0;
    const int error = clq_futex_wait(word, WORD_ASLEEP, timeout_ns);
    if (shared_load(word, seq_cst) != WORD_ASLEEP)
        return 0;
    return error ? error : EINTR;
}

void clq_wait_awake(struct wait *wait)
{
    const uint32_t word = shared_exchange(&wait->handle->wakeup, WORD_AWAKE);
    INVARIANT(word < WORD_WOKEN + wait->count);
    if (word >= WORD_WOKEN)
        wait->records[word - WORD_WOKEN].searches_as = ONE_WOKEN;
}

void clq_wait_lose(struct wait *wait)
{
    FOR_EACH_WAITER (waiter, wait) {
        if (waiter->searches_as == ONE_WOKEN && ++wait->losses >= LOSSES_TO_STARVE) {
            waiter->has_starved = true;
            shared_or(&waiter->waiters->state, HAS_STARVED);
        }
    }
}

size_t clq_waiter_leave(struct waiter *waiter, bool was_served)
{
    struct wait *wait = waiter->wait;
    if (wait->has_place)
        clq_waiter_unlist(waiter);
    else if (was_served)
        clq_spin_settle(&waiter->waiters->spin, wait->spun_ns, true);
    /* If another has starved too, it says so again when it next loses. */
    if (waiter->has_starved)
        shared_and(&waiter->waiters->state, ~HAS_STARVED);
    const uint64_t state = stop_searching(waiter, was_served);
    return waiter->has_searched && state & HAS_SLEEPERS ? searchers_in(state) : SIZE_MAX;
}
