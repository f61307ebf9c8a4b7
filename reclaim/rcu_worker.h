/*
 * The thread that waits for grace periods on behalf of all rcu domains. It exists only while there
 * is work, and a little longer, so it keeps no process alive; and it knows only the domains that
 * have asked for it, so idle ones cost nothing.
 *
 * It is not liburcu's call_rcu worker, which aborts if it cannot be started, never ends, and is
 * waited for in exit.
 */
#ifndef CLQ_RCU_WORKER_H
#define CLQ_RCU_WORKER_H

#include "reclaim/backend.h"

/* What the worker does for a domain, on either side of one grace period. */
struct rcu_visits {
    void (*before)(struct domain *domain);
    void (*after)(struct domain *domain);
    bool (*wants_more)(struct domain *domain); /* asked once a new request would be heard */
};

/* A domain, as the worker knows it. NULL if there is no memory. */
struct rcu_client *clq_rcu_client_open(struct domain *domain, const struct rcu_visits *visits);

/* Waits for a visit that is under way, but for no grace period. There is none afterwards. */
void clq_rcu_client_close(struct rcu_client *client);

/* Asks for a round of visits. Starts the worker if need be, and waits for nobody. */
void clq_rcu_request(struct rcu_client *client);

/*
 * Starts the worker for earlier requests, if that failed or a fork left it behind. While starts
 * fail, ever fewer calls try one.
 */
void clq_rcu_wake_worker(void);

/* Does for the readers' hazards what a grace period would, without waiting. False if it cannot. */
bool clq_rcu_fence_readers(void);

/* False once that has failed. Grace periods are then out of reach too. */
bool clq_rcu_can_fence(void);

#endif
