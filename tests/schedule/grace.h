/*
 * The stand-in for liburcu, whose own code cannot be scheduled. It keeps the contract and no more.
 * Read sections nest, and are no fence. A callback runs on a worker thread, at any time after every
 * section that was open at call_rcu has ended, and sees all that those sections stored.
 */
#ifndef SCHEDULE_GRACE_H
#define SCHEDULE_GRACE_H

void grace_reset(void);

#endif
