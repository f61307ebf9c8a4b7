/* As much of liburcu's interface as the library uses. grace.c stands in for the real one. */
#ifndef SCHEDULE_SHIM_URCU_BP_H
#define SCHEDULE_SHIM_URCU_BP_H

struct rcu_head {
    void (*callback)(struct rcu_head *head);
};

void urcu_bp_read_lock(void);
void urcu_bp_read_unlock(void);
void urcu_bp_call_rcu(struct rcu_head *head, void (*callback)(struct rcu_head *head));

/* The worker starts when it has work, and no schedule forks. */
void urcu_unneeded(void);
#define urcu_bp_get_default_call_rcu_data urcu_unneeded
#define urcu_bp_before_fork urcu_unneeded
#define urcu_bp_after_fork_parent urcu_unneeded
#define urcu_bp_after_fork_child urcu_unneeded
#define urcu_bp_call_rcu_before_fork urcu_unneeded
#define urcu_bp_call_rcu_after_fork_parent urcu_unneeded
#define urcu_bp_call_rcu_after_fork_child urcu_unneeded

#endif
