#include "src/pin.h"

#include <assert.h>

/*
 * A pin's state is its number of moves, above the debts owed on its current item. The item is in
 * lanes[moves % 2]. So one exchange announces the new item and collects the debts on the old, and a
 * debt that is added too late fails its CAS.
 */
enum { DEBT_BITS = 32 };

struct pin {
    struct record record;
    _Atomic(clq_queue *) queue;
    _Atomic uint64_t state;
    _Atomic(void *) lanes[2];
};

static_assert(sizeof(struct pin) <= RECORD_BYTES, "a pin fits the registry's record");

static struct registry pins;

static _Atomic(void *) *pin_lane(struct pin *pin, uint64_t state)
{
    return &pin->lanes[(state >> DEBT_BITS) % 2];
}

static bool pin_add_debts(struct pin *pin, clq_queue *q, void *item, uint32_t debts)
{
    /* Partner: the exchange in pin_move. A lane or queue that is newer than it fails the CAS. */
    uint64_t state = shared_load(&pin->state, seq_cst);
    while (shared_load(pin_lane(pin, state), acquire) == item &&
           shared_load(&pin->queue, acquire) == q)
        if (shared_cas(&pin->state, &state, state + debts))
            return true;
    return false;
}

/* The same pointer may have been queued, and so be retired, several times. */
static void retire_item(clq_queue *q, void *item, uint32_t times)
{
    sanitizer_release(q);
    /* Partners: the add in clq_pin_open, and the sub in clq_pin_close. */
    if (shared_load(&q->inspectors, seq_cst) > 0)
        for (struct record *record = registry_first(&pins); record; record = record->next)
            if (pin_add_debts((struct pin *)record, q, item, times))
                return;
    sanitizer_acquire(q);
    for (; times > 0; times--)
        q->dispose(item, q->dispose_context);
}

static void pin_move(struct pin *pin, void *item)
{
    clq_queue *q = shared_load(&pin->queue, relaxed);
    uint64_t state = shared_load(&pin->state, relaxed);
    uint64_t moved = ((state >> DEBT_BITS) + 1) << DEBT_BITS;
    void *old_item = shared_load(pin_lane(pin, state), relaxed);

    sanitizer_release(q);
    /* Partner: the acquire in pin_add_debts, which learns that the lane's last item is let go. */
    shared_store(pin_lane(pin, moved), item, release);
    uint32_t debts = (uint32_t)shared_exchange(&pin->state, moved);
    if (debts > 0)
        retire_item(q, old_item, debts);
}

struct pin *clq_pin_open(clq_queue *q, enum shortage shortage)
{
    struct pin *pin = q->dispose ? (struct pin *)clq_registry_claim(&pins, shortage) : NULL;
    if (!pin)
        return NULL;
    shared_add(&q->inspectors, 1);
    /* Partner: the acquire in pin_add_debts, as for a lane. */
    shared_store(&pin->queue, q, release);
    return pin;
}

void clq_pin_close(struct pin *pin)
{
    if (!pin)
        return;
    clq_queue *q = shared_load(&pin->queue, relaxed);
    pin_move(pin, NULL);
    record_release(&pin->record);
    shared_sub(&q->inspectors, 1);
}

void *clq_pin_seek(struct pin *pin, struct cursor *cursor)
{
    void *item;
    while ((item = cursor_seek(cursor)) && pin) {
        pin_move(pin, item);
        if (cursor_item(cursor) == item)
            break;
    }
    return item;
}

clq_status clq_retire(clq_queue *q, void *item)
{
    if (!q || !q->dispose)
        return CLQ_ERR_OPTION;
    if (!is_item(item))
        return CLQ_ERR_ITEM;
    retire_item(q, item, 1);
    return CLQ_OK;
}
