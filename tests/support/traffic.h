/* Producers and consumers on one queue, with every delivery checked. */
#ifndef TESTS_TRAFFIC_H
#define TESTS_TRAFFIC_H

#include <clq/clq.h>

struct traffic {
    size_t producers;
    size_t consumers;
    size_t items_each; /* per producer */
    size_t batch;      /* above 1: offer_all, and drain or take_many, this many at a time */
    bool blocking;     /* put and take without a time limit, and the last producer closes */
    clq_queue *beside; /* a queue that is closed and empty: every second taker waits on both */
};

/*
 * Runs the traffic on a queue that starts and ends empty. Requires that each item arrives once,
 * with what its producer wrote in it, and that each consumer gets each producer's items in order.
 * If the queue has a limit, a batch must fit in it.
 */
void run_traffic(clq_queue *q, struct traffic traffic);

#endif
