/* What the four files of the rcu backend ask of each other. rcu.c has the scheme. */
#ifndef CLQ_RCU_H
#define CLQ_RCU_H

#include "reclaim/backend.h"

/* ---- rcu.c: the worker's visits to a domain, before a grace period and after it ---- */

void clq_rcu_set_aside(struct domain *domain);
void clq_rcu_scan_aged(struct domain *domain);

/* Whether a block has been retired since the first of those. */
bool clq_rcu_has_retired(struct domain *domain);

/* ---- rcu_round.c ---- */

/* A domain, as the worker knows it. NULL if there is no memory. */
struct rcu_client *clq_rcu_client_open(struct domain *domain);

/* Waits for a visit that is under way, but for no grace period. There is none afterwards. */
void clq_rcu_client_close(struct rcu_client *client);

/* Asks for a round of visits. False if the client has asked already. */
bool clq_rcu_request(struct rcu_client *client);
bool clq_rcu_has_requests(void);

/* False if there can be no more grace periods. */
bool clq_rcu_run_round(void);

/* ---- rcu_worker.c ---- */

/* Starts the worker if need be, and waits for nobody. While starts fail, ever fewer calls try. */
void clq_rcu_wake_worker(void);

/* ---- rcu_fence.c ---- */

/* Does for the readers' hazards what a grace period would, without waiting. False if it cannot. */
bool clq_rcu_fence_readers(void);

/* False once that has failed. Grace periods are then out of reach too. */
bool clq_rcu_can_fence(void);

#endif
