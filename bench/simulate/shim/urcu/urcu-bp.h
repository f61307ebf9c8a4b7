/* As much of liburcu's interface as the library uses. kernel.c stands in for the real one. */
#ifndef SIMULATE_URCU_BP_H
#define SIMULATE_URCU_BP_H

void urcu_bp_read_lock(void);
void urcu_bp_read_unlock(void);
void urcu_bp_synchronize_rcu(void);

void simulated_fork(void);
#define urcu_bp_before_fork simulated_fork
#define urcu_bp_after_fork_parent simulated_fork
#define urcu_bp_after_fork_child simulated_fork
#define urcu_bp_call_rcu_before_fork simulated_fork
#define urcu_bp_call_rcu_after_fork_parent simulated_fork
#define urcu_bp_call_rcu_after_fork_child simulated_fork

#endif
