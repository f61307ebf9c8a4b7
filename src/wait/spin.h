/*
 * Whether to spin before sleeping. That pays only if the other thread is running and about to act,
 * so a thread keeps an account: a spin costs its length, and a sleep that it spares earns that
 * sleep's price. Every wait earns a little too, so a thread whose spins fail tries again at times.
 */
#ifndef CLQ_SPIN_H
#define CLQ_SPIN_H

#include "platform/compiler.h"

#ifndef CLQ_LONGEST_SPIN_NS
#define CLQ_LONGEST_SPIN_NS 16000
#endif

enum { WAIT_EARNS_NS = 60, SPARED_SLEEP_EARNS_NS = 6000, MOST_CREDIT_NS = 3 * CLQ_LONGEST_SPIN_NS };

struct spin_account {
    int32_t credit_ns;
    bool last_slept;
};

ALWAYS_INLINE void spin_earn(struct spin_account *account, int32_t nanoseconds)
{
    int32_t credit = account->credit_ns + nanoseconds;
    account->credit_ns = credit < MOST_CREDIT_NS ? credit : MOST_CREDIT_NS;
}

/* For how long the wait that begins now may spin. After one that did not sleep, it may overdraw. */
ALWAYS_INLINE int32_t spin_allowance(struct spin_account *account)
{
    spin_earn(account, WAIT_EARNS_NS);
    return account->credit_ns > (account->last_slept ? 0 : -CLQ_LONGEST_SPIN_NS)
               ? CLQ_LONGEST_SPIN_NS
               : 0;
}

ALWAYS_INLINE void spin_settle(struct spin_account *account, int32_t spun_ns, bool slept)
{
    spin_earn(account, (slept ? 0 : SPARED_SLEEP_EARNS_NS) - spun_ns);
    account->last_slept = slept;
}

#endif
