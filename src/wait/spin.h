/*
 * Whether to spin before sleeping. That pays only if the other thread is running and about to act,
 * so a thread keeps an account: a spin costs its length, and a sleep that it spares earns that
 * sleep's price. With credit in hand it can outlast another thread's wakeup, which keeps two busy
 * threads from putting each other to sleep for good. Every wait earns a little too, so a thread
 * whose spins fail tries again at times, and saves up for ever longer tries.
 */
#ifndef CLQ_SPIN_H
#define CLQ_SPIN_H

#include "platform/compiler.h"

#ifndef CLQ_LONGEST_SPIN_NS
#define CLQ_LONGEST_SPIN_NS 64000
#endif

enum {
    WAIT_EARNS_NS = 200,
    SPARED_SLEEP_EARNS_NS = 4000,
    SHORTEST_SPIN_NS = 2000,
    FIRST_CREDIT_NS = 2 * CLQ_LONGEST_SPIN_NS,
    MOST_CREDIT_NS = 8 * CLQ_LONGEST_SPIN_NS,
};

struct spin_account {
    int32_t credit_ns;
    int32_t saving_for_ns; /* the credit that the next spin needs */
};

#define SPIN_ACCOUNT_INIT                                                                          \
    {                                                                                              \
        FIRST_CREDIT_NS, 0                                                                         \
    }

/* For how long the wait that begins now may spin. */
ALWAYS_INLINE int32_t spin_allowance(const struct spin_account *account)
{
    if (account->credit_ns < account->saving_for_ns)
        return 0;
    return account->credit_ns < CLQ_LONGEST_SPIN_NS ? account->credit_ns : CLQ_LONGEST_SPIN_NS;
}

ALWAYS_INLINE void spin_settle(struct spin_account *account, int32_t spun_ns, bool slept)
{
    int32_t credit = account->credit_ns - spun_ns + (slept ? WAIT_EARNS_NS : SPARED_SLEEP_EARNS_NS);
    int32_t saving = account->saving_for_ns;
    account->credit_ns = credit < MOST_CREDIT_NS ? credit : MOST_CREDIT_NS;
    if (!slept)
        account->saving_for_ns = 0;
    else if (spun_ns > 0)
        account->saving_for_ns =
            saving > 0 && saving < CLQ_LONGEST_SPIN_NS ? 2 * saving : SHORTEST_SPIN_NS;
}

#endif
