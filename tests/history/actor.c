#include "tests/history/actor.h"

#include "tests/history/ledger.h"
#include "tests/history/stage.h"

/* ---- Logging ---- */

static void begin(struct actor *actor)
{
    actor->began = stage_call_begins();
}

/* Logs an event of the call that has just returned. */
static void claim(struct actor *actor, struct event event)
{
    struct log *log = actor->log;
    if (log->count == MOST_EVENTS)
        stage_fail("progress", "a thread has logged %d events", MOST_EVENTS);
    const struct event *last = log->count > 0 ? &log->events[log->count - 1] : NULL;
    event.began = actor->began;
    event.ended = last && last->began == actor->began ? last->ended : stage_call_ends();
    log->events[log->count++] = event;
}

static void claim_answer(struct actor *actor, enum event_kind kind, size_t answer)
{
    unsigned result = answer < UINT32_MAX ? (unsigned)answer : UINT32_MAX;
    claim(actor, (struct event){.kind = kind, .result = result});
}

static unsigned claim_look(struct actor *actor, item_set among, unsigned after, void *pointer)
{
    unsigned item = item_number(pointer);
    claim(actor,
          (struct event){.kind = EVENT_LOOK, .items = among, .after = after, .result = item});
    return item;
}

static void expect_ok(clq_status status)
{
    if (status != CLQ_OK)
        stage_fail("linearizability", "a call failed: %s", clq_strerror(status));
}

static void claim_take(struct actor *actor, enum event_kind kind, item_set among, void *pointer)
{
    claim(actor, (struct event){.kind = kind, .items = among, .result = item_number(pointer)});
    if (pointer && actor->options->dispose)
        expect_ok(clq_retire(actor->queue, pointer));
}

static void claim_offer(struct actor *actor, item_set items, clq_status status)
{
    if (status == CLQ_ERR_CLOSED) {
        claim(actor, (struct event){.kind = EVENT_REFUSED, .items = items});
    } else if (status != CLQ_ERR_NOMEM) {
        expect_ok(status);
        claim(actor, (struct event){.kind = EVENT_OFFER, .items = items});
        ledger_offered(items);
    }
}

static void claim_drops(struct actor *actor, item_set among, size_t count)
{
    for (; count > 0; count--)
        claim(actor, (struct event){.kind = EVENT_DROP, .items = among});
    claim(actor, (struct event){.kind = EVENT_SWEPT, .items = among});
}

/* ---- Offering ---- */

static void *pointer_to_first(item_set items)
{
    return item_pointer(item_first(items));
}

static void offer(struct actor *actor, item_set items)
{
    for (; items; items &= items - 1) {
        begin(actor);
        clq_status status = clq_offer(actor->queue, pointer_to_first(items));
        claim_offer(actor, item_only(item_first(items)), status);
    }
}

static void offer_all(struct actor *actor, item_set items)
{
    void *batch[LAST_ITEM];
    size_t count = 0;
    for (item_set left = items; left; left &= left - 1)
        batch[count++] = pointer_to_first(left);
    begin(actor);
    claim_offer(actor, items, clq_offer_all(actor->queue, batch, count));
}

static void close_queue(struct actor *actor, item_set unused)
{
    (void)unused;
    begin(actor);
    clq_close(actor->queue);
    claim(actor, (struct event){.kind = EVENT_CLOSE});
}

/* ---- Taking and looking at the oldest item ---- */

static bool poll_once(struct actor *actor)
{
    begin(actor);
    void *pointer = clq_poll(actor->queue);
    claim_take(actor, EVENT_TAKE, EVERY_ITEM, pointer);
    return pointer != NULL;
}

static void poll_oldest(struct actor *actor, item_set unused)
{
    (void)unused;
    poll_once(actor);
}

static void poll_all(struct actor *actor, item_set unused)
{
    (void)unused;
    while (poll_once(actor))
        continue;
}

static void drain(struct actor *actor, item_set unused)
{
    (void)unused;
    enum { ROOM = 3 };
    void *taken[ROOM];
    begin(actor);
    size_t count = clq_drain(actor->queue, taken, ROOM);
    for (size_t i = 0; i <= count && i < ROOM; i++)
        claim_take(actor, EVENT_TAKE, EVERY_ITEM, i < count ? taken[i] : NULL);
}

static void take_within(struct actor *actor, int64_t timeout_ns)
{
    void *pointer;
    begin(actor);
    clq_status status = clq_take(actor->queue, &pointer, timeout_ns);
    if (status == CLQ_ERR_CLOSED || (status == CLQ_ERR_TIMEOUT && timeout_ns != CLQ_FOREVER)) {
        claim_answer(actor, EVENT_GIVE_UP, status == CLQ_ERR_CLOSED);
    } else {
        expect_ok(status);
        claim_take(actor, EVENT_TAKE, EVERY_ITEM, pointer);
    }
}

static void take(struct actor *actor, item_set unused)
{
    (void)unused;
    take_within(actor, CLQ_FOREVER);
}

static void take_briefly(struct actor *actor, item_set unused)
{
    (void)unused;
    take_within(actor, 20000);
}

static void take_now(struct actor *actor, item_set unused)
{
    (void)unused;
    take_within(actor, 0);
}

static void peek(struct actor *actor, item_set unused)
{
    (void)unused;
    begin(actor);
    claim_look(actor, EVERY_ITEM, NO_ITEM, clq_peek(actor->queue));
}

static void is_empty(struct actor *actor, item_set unused)
{
    (void)unused;
    begin(actor);
    claim_answer(actor, EVENT_IS_EMPTY, clq_is_empty(actor->queue));
}

static bool ask_is_closed(struct actor *actor)
{
    begin(actor);
    bool closed = clq_is_closed(actor->queue);
    claim_answer(actor, EVENT_IS_CLOSED, closed);
    return closed;
}

static void is_closed(struct actor *actor, item_set unused)
{
    (void)unused;
    ask_is_closed(actor);
}

/* An event loop, until it has served one item or finds the queue closed. */
static void serve(struct actor *actor, item_set unused)
{
    (void)unused;
    int fd;
    expect_ok(clq_eventfd(actor->queue, &fd));
    do
        stage_await(fd);
    while (!poll_once(actor) && !ask_is_closed(actor));
}

/* ---- Searching ---- */

static bool is_among(void *pointer, void *items)
{
    unsigned item = item_number(pointer);
    ledger_show(item);
    stage_pause();
    ledger_hide(item);
    return (item_only(item) & *(item_set *)items) != 0;
}

static void size(struct actor *actor, item_set unused)
{
    (void)unused;
    begin(actor);
    claim_answer(actor, EVENT_SIZE, clq_size(actor->queue));
}

static void contains(struct actor *actor, item_set item)
{
    void *pointer = pointer_to_first(item);
    begin(actor);
    claim_look(actor, item, NO_ITEM, clq_contains(actor->queue, pointer) ? pointer : NULL);
}

static void remove_item(struct actor *actor, item_set item)
{
    void *pointer = pointer_to_first(item);
    begin(actor);
    claim_take(actor, EVENT_TAKE, item, clq_remove(actor->queue, pointer) ? pointer : NULL);
}

static void find(struct actor *actor, item_set items)
{
    begin(actor);
    claim_look(actor, items, NO_ITEM, clq_find(actor->queue, is_among, &items));
}

static void poll_if(struct actor *actor, item_set items)
{
    begin(actor);
    claim_take(actor, EVENT_TAKE_IF, items, clq_poll_if(actor->queue, is_among, &items));
}

static void remove_first(struct actor *actor, item_set items)
{
    begin(actor);
    claim_take(actor, EVENT_TAKE, items, clq_remove_first(actor->queue, is_among, &items));
}

static void remove_if(struct actor *actor, item_set items)
{
    begin(actor);
    claim_drops(actor, items, clq_remove_if(actor->queue, is_among, &items));
}

static void clear(struct actor *actor, item_set unused)
{
    (void)unused;
    begin(actor);
    claim_drops(actor, EVERY_ITEM, clq_clear(actor->queue));
}

static void to_array(struct actor *actor, item_set unused)
{
    (void)unused;
    void *copied[LAST_ITEM];
    begin(actor);
    size_t count = clq_to_array(actor->queue, copied, LAST_ITEM);
    unsigned after = NO_ITEM;
    for (size_t i = 0; i <= count; i++)
        after = claim_look(actor, EVERY_ITEM, after, i < count ? copied[i] : NULL);
}

/* ---- Iterating ---- */

static void iter_hide(struct actor *actor)
{
    if (actor->shown)
        ledger_hide(actor->shown);
    actor->shown = NO_ITEM;
}

/* Opens an iterator if need be, and moves it on. False at the end, or for want of memory. */
static bool iter_advance(struct actor *actor)
{
    if (!actor->iter && clq_iter_open(actor->queue, &actor->iter) == CLQ_ERR_NOMEM)
        return false;
    begin(actor);
    iter_hide(actor);
    actor->shown = claim_look(actor, EVERY_ITEM, actor->returned, clq_iter_next(actor->iter));
    if (!actor->shown)
        return false;
    ledger_show(actor->shown);
    actor->returned = actor->shown;
    return true;
}

static void iter_remove(struct actor *actor)
{
    begin(actor);
    void *pointer = clq_iter_remove(actor->iter) ? item_pointer(actor->returned) : NULL;
    claim_take(actor, EVENT_TAKE, item_only(actor->returned), pointer);
}

void actor_finish(struct actor *actor)
{
    iter_hide(actor);
    clq_iter_close(actor->iter);
    actor->iter = NULL;
    actor->returned = NO_ITEM;
}

/* Moves by one item, and leaves the iterator open across the calls that follow. */
static void next(struct actor *actor, item_set unused)
{
    (void)unused;
    if (!iter_advance(actor))
        actor_finish(actor);
}

/* Goes on to the end, and removes the named items as it meets them. */
static void iterate(struct actor *actor, item_set items)
{
    while (iter_advance(actor))
        if (item_only(actor->shown) & items)
            iter_remove(actor);
    actor_finish(actor);
}

/* Goes past the end, and only then removes the last item. */
static void remove_last(struct actor *actor, item_set unused)
{
    (void)unused;
    while (iter_advance(actor))
        continue;
    if (actor->returned)
        iter_remove(actor);
    actor_finish(actor);
}

/* ---- Housekeeping ---- */

static void trim(struct actor *actor, item_set unused)
{
    (void)unused;
    clq_trim(actor->queue);
}

static void stats(struct actor *actor, item_set unused)
{
    (void)unused;
    clq_get_stats(actor->queue, &(clq_stats)CLQ_STATS_INIT);
}

static void eventfd(struct actor *actor, item_set unused)
{
    (void)unused;
    expect_ok(clq_eventfd(actor->queue, &(int){0}));
}

/* The whole life of a second queue, which shares the backend's process-wide state. */
static void other_queue(struct actor *actor, item_set items)
{
    clq_options options = *actor->options;
    options.dispose = NULL;
    clq_queue *other;
    if (clq_create_with(&other, &options) == CLQ_ERR_NOMEM)
        return;
    for (; items; items &= items - 1) {
        void *pointer = pointer_to_first(items);
        if (clq_offer(other, pointer) == CLQ_OK && clq_poll(other) != pointer)
            stage_fail("linearizability", "a queue that one thread has to itself lost an item");
    }
    clq_destroy(other);
}

const struct verb verbs[] = {
    {"offer", offer, OFFERS_ONE, 60, false},
    {"offer_all", offer_all, OFFERS_SOME, 12, false},
    {"close", close_queue, NAMES_NOTHING, 1, false},
    {"poll", poll_oldest, NAMES_NOTHING, 40, false},
    {"poll_all", poll_all, NAMES_NOTHING, 2, false},
    {"drain", drain, NAMES_NOTHING, 4, false},
    {"take", take, NAMES_NOTHING, 0, true},
    {"take_briefly", take_briefly, NAMES_NOTHING, 2, false},
    {"take_now", take_now, NAMES_NOTHING, 2, false},
    {"peek", peek, NAMES_NOTHING, 4, false},
    {"is_empty", is_empty, NAMES_NOTHING, 2, false},
    {"is_closed", is_closed, NAMES_NOTHING, 2, false},
    {"serve", serve, NAMES_NOTHING, 0, true},
    {"size", size, NAMES_NOTHING, 4, false},
    {"contains", contains, NAMES_ONE, 3, false},
    {"remove", remove_item, NAMES_ONE, 14, false},
    {"find", find, NAMES_SOME, 4, false},
    {"poll_if", poll_if, NAMES_SOME, 4, false},
    {"remove_first", remove_first, NAMES_SOME, 6, false},
    {"remove_if", remove_if, NAMES_SOME, 4, false},
    {"clear", clear, NAMES_NOTHING, 2, false},
    {"to_array", to_array, NAMES_NOTHING, 4, false},
    {"next", next, NAMES_NOTHING, 6, false},
    {"iterate", iterate, NAMES_SOME, 4, false},
    {"remove_last", remove_last, NAMES_NOTHING, 4, false},
    {"trim", trim, NAMES_NOTHING, 3, false},
    {"stats", stats, NAMES_NOTHING, 2, false},
    {"eventfd", eventfd, NAMES_NOTHING, 1, false},
    {"other_queue", other_queue, NAMES_SOME, 1, true},
    {0},
};
