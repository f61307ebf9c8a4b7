/* Concurrency Kit's ck_hp_fifo: Michael and Scott's queue on hazard pointers. */
#include "queues/c_peers.h"

#include <ck_hp_fifo.h>
#include <stdalign.h>

enum { RETIRED_PER_SCAN = 128 };

struct hp_queue {
    alignas(128) ck_hp_fifo_t fifo;
    alignas(128) ck_hp_t domain;
};

struct hp_user {
    ck_hp_record_t record; /* first, so that a record is its user */
    void *hazards[CK_HP_FIFO_SLOTS_COUNT];
    ck_hp_fifo_t *fifo;
};

CK_STACK_CONTAINER(ck_hp_record_t, global_entry, record_of)

struct hp_queue *hp_queue_create(void)
{
    struct hp_queue *queue = or_abort(aligned_alloc(alignof(struct hp_queue), sizeof *queue));
    ck_hp_init(&queue->domain, CK_HP_FIFO_SLOTS_COUNT, RETIRED_PER_SCAN, free);
    ck_hp_fifo_init(&queue->fifo, or_abort(malloc(sizeof(ck_hp_fifo_entry_t))));
    return queue;
}

void hp_queue_destroy(struct hp_queue *queue)
{
    ck_stack_entry_t *subscriber = NULL;
    while ((subscriber = ck_stack_pop_npsc(&queue->domain.subscribers))) {
        ck_hp_purge(record_of(subscriber));
        free(record_of(subscriber));
    }
    ck_hp_fifo_entry_t *stub = NULL;
    ck_hp_fifo_deinit(&queue->fifo, &stub);
    free(stub);
    free(queue);
}

struct hp_user *hp_queue_join(struct hp_queue *queue)
{
    struct hp_user *user = or_abort(aligned_alloc(alignof(struct hp_user), sizeof *user));
    user->fifo = &queue->fifo;
    ck_hp_register(&queue->domain, &user->record, user->hazards);
    return user;
}

void hp_queue_leave(struct hp_user *user)
{
    ck_hp_clear(&user->record);
}

INLINED void hp_queue_offer(struct hp_user *user, void *item)
{
    ck_hp_fifo_entry_t *entry = or_abort(malloc(sizeof *entry));
    ck_hp_fifo_enqueue_mpmc(&user->record, user->fifo, entry, item);
} /* NOLINT(clang-analyzer-unix.Malloc): inline assembly links the entry, unseen by the analyser */

INLINED void *hp_queue_poll(struct hp_user *user)
{
    void *item = NULL;
    ck_hp_fifo_entry_t *entry = ck_hp_fifo_dequeue_mpmc(&user->record, user->fifo, &item);
    if (entry)
        ck_hp_free(&user->record, &entry->hazard, entry, entry);
    return item;
}
