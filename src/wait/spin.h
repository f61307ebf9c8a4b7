/*
 * Whether to spin before sleeping. That pays only if the other side is running and about to act,
 * which depends on the traffic at an end, and not on which thread waits there. So each end keeps an
 * account: a spin costs its length, and a sleep that it spares earns that sleep's price. Credit in
 * hand lets a spin outlast another thread's wakeup, which keeps two busy threads from putting each
 * other to sleep for good. Every sleep earns a little too, so an end whose spins fail tries again
 * at times, and saves up for ever longer tries.
 *
 * A spinner never yields. With more threads than cores that would nearly double a pipeline's speed,
 * but beside an unrelated busy process each yield gives away a time slice, and it falls tenfold.
 *
 * It only steers, so an update that a race loses does no harm.
 */
#ifndef CLQ_SPIN_H
#define CLQ_SPIN_H

#include "platform/atomics.h"
#include "platform/tuning.h"

/* Both are in units of SPIN_UNIT_NS. */
struct spin_account {
    _Atomic uint16_t credit;
    _Atomic uint16_t saving_for; /* the credit that the next spin needs; 0 if the last one paid */
};

enum { SPIN_UNIT_NS = 50 };

ALWAYS_INLINE void spin_account_init(struct spin_account *account)
{
    shared_store(&account->credit, FIRST_SPIN_CREDIT_NS / SPIN_UNIT_NS, relaxed);
}

ALWAYS_INLINE bool spins_have_paid(struct spin_account *account)
{
    return LONGEST_SPIN_NS > 0 && shared_load(&account->saving_for, relaxed) == 0;
}

/* For how long the wait that begins now may spin. */
uint32_t clq_spin_allowance(struct spin_account *account);

/* Follows a wait that spun for so long, perhaps not at all. */
void clq_spin_settle(struct spin_account *account, uint32_t spun_ns, bool spared_a_sleep);

#endif
