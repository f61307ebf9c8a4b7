/* As much of liburcu's interface as the library uses. grace.c stands in for the real one. */
#ifndef SCHEDULE_SHIM_URCU_BP_H
#define SCHEDULE_SHIM_URCU_BP_H

void urcu_bp_read_lock(void);
void urcu_bp_read_unlock(void);
void urcu_bp_synchronize_rcu(void);

/* No schedule forks. */
#define urcu_bp_before_fork() ((void)0)
#define urcu_bp_after_fork_parent() ((void)0)
#define urcu_bp_after_fork_child() ((void)0)
#define urcu_bp_call_rcu_before_fork() ((void)0)
#define urcu_bp_call_rcu_after_fork_parent() ((void)0)
#define urcu_bp_call_rcu_after_fork_child() ((void)0)

#endif
