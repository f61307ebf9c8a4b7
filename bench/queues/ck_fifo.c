/* Concurrency Kit's ck_hp_fifo: Michael and Scott's queue on hazard pointers. */
#include "queues/c_peers.h"

#include <ck_hp_fifo.h>
#include <stdalign.h>

enum { RETIRED_PER_SCAN = 128 };

struct hp_queue {
    alignas(128) ck_hp_fifo_t fifo;
};

struct user {
    ck_hp_record_t record; /* first, so that a record is its user */
    void *hazards[CK_HP_FIFO_SLOTS_COUNT];
};

/* All queues share it. It lasts from the first one's creation to the last one's destruction. */
static alignas(128) ck_hp_t domain;
static unsigned queues;
static _Thread_local struct user *user;

CK_STACK_CONTAINER(ck_hp_record_t, global_entry, record_of)

struct hp_queue *hp_queue_create(void)
{
    if (queues++ == 0)
        ck_hp_init(&domain, CK_HP_FIFO_SLOTS_COUNT, RETIRED_PER_SCAN, free);
    struct hp_queue *queue = or_abort(aligned_alloc(alignof(struct hp_queue), sizeof *queue));
    ck_hp_fifo_init(&queue->fifo, or_abort(malloc(sizeof(ck_hp_fifo_entry_t))));
    return queue;
}

void hp_queue_destroy(struct hp_queue *queue)
{
    ck_hp_fifo_entry_t *stub = NULL;
    ck_hp_fifo_deinit(&queue->fifo, &stub);
    free(stub);
    free(queue);
    if (--queues > 0)
        return;
    ck_stack_entry_t *subscriber = NULL;
    while ((subscriber = ck_stack_pop_npsc(&domain.subscribers))) {
        ck_hp_purge(record_of(subscriber));
        free(record_of(subscriber));
    }
}

void hp_join(void)
{
    user = or_abort(aligned_alloc(alignof(struct user), sizeof *user));
    ck_hp_register(&domain, &user->record, user->hazards);
}

void hp_leave(void)
{
    ck_hp_clear(&user->record);
}

INLINED void hp_queue_offer(struct hp_queue *queue, void *item)
{
    ck_hp_fifo_entry_t *entry = or_abort(malloc(sizeof *entry));
    ck_hp_fifo_enqueue_mpmc(&user->record, &queue->fifo, entry, item);
} /* NOLINT(clang-analyzer-unix.Malloc): inline assembly links the entry, unseen by the analyser */

INLINED void *hp_queue_poll(struct hp_queue *queue)
{
    void *item = NULL;
    ck_hp_fifo_entry_t *entry = ck_hp_fifo_dequeue_mpmc(&user->record, &queue->fifo, &item);
    if (entry)
        ck_hp_free(&user->record, &entry->hazard, entry, entry);
    return item;
}
