/*
 * liburcu's rculfqueue, on the memb flavour with its read sections inlined. call_rcu is contended,
 * so each thread gathers its dead nodes and hands them over a batch at a time.
 */
#include "queues/c_peers.h"

#include <assert.h>
#include <stdalign.h>
#include <urcu/urcu-memb.h>

#include <urcu/rculfqueue.h>

enum { BATCH_SIZE = 256 };

struct lf_queue {
    alignas(128) struct cds_lfq_queue_rcu fifo;
};

struct node {
    struct cds_lfq_node_rcu link; /* first, so that a link is its node */
    void *item;
};

struct batch {
    struct rcu_head head; /* first, so that a head is its batch */
    size_t count;
    void *blocks[BATCH_SIZE];
};

static _Thread_local struct batch *gathering;
static unsigned queues;

static void batch_free(struct rcu_head *head)
{
    struct batch *batch = (struct batch *)head;
    for (size_t i = 0; i < batch->count; i++)
        free(batch->blocks[i]);
    free(batch);
}

static void batch_hand_over(void)
{
    if (gathering)
        urcu_memb_call_rcu(&gathering->head, batch_free);
    gathering = NULL;
}

static void free_later(void *block)
{
    if (!gathering) {
        gathering = or_abort(malloc(sizeof *gathering));
        gathering->count = 0;
    }
    gathering->blocks[gathering->count++] = block;
    if (gathering->count == BATCH_SIZE)
        batch_hand_over();
}

/* Stands in for call_rcu, which the queue calls only to free its dummy nodes. */
static void free_dummy_later(struct rcu_head *head, void (*free_now)(struct rcu_head *))
{
    (void)free_now;
    free_later(caa_container_of(head, struct cds_lfq_node_rcu_dummy, head));
}

struct lf_queue *lf_queue_create(void)
{
    /* Started from here, the worker does not inherit a measured thread's single core. */
    if (queues++ == 0)
        (void)urcu_memb_get_default_call_rcu_data();
    struct lf_queue *queue = or_abort(aligned_alloc(alignof(struct lf_queue), sizeof *queue));
    cds_lfq_init_rcu(&queue->fifo, free_dummy_later);
    return queue;
}

void lf_queue_destroy(struct lf_queue *queue)
{
    /* So that the next run does not share the cores with this one's garbage. */
    if (--queues == 0)
        urcu_memb_barrier();
    /* It refuses if racing polls left two dummies behind, which costs only those two. */
    (void)cds_lfq_destroy_rcu(&queue->fifo);
    free(queue);
}

void lf_join(void)
{
    urcu_memb_register_thread();
}

void lf_leave(void)
{
    batch_hand_over();
    urcu_memb_unregister_thread();
}

INLINED void lf_queue_offer(struct lf_queue *queue, void *item)
{
    struct node *node = or_abort(malloc(sizeof *node));
    cds_lfq_node_init_rcu(&node->link);
    node->item = item;
    urcu_memb_read_lock();
    cds_lfq_enqueue_rcu(&queue->fifo, &node->link);
    urcu_memb_read_unlock();
}

INLINED void *lf_queue_poll(struct lf_queue *queue)
{
    urcu_memb_read_lock();
    struct node *node = (struct node *)cds_lfq_dequeue_rcu(&queue->fifo);
    urcu_memb_read_unlock();
    if (!node)
        return NULL;
    void *item = node->item;
    free_later(node);
    return item;
}
