#include "src/wait/spin.h"

static uint32_t load_ns(_Atomic uint16_t *units)
{
    return shared_load(units, relaxed) * (uint32_t)SPIN_UNIT_NS;
}

static void store_ns(_Atomic uint16_t *units, uint32_t nanoseconds)
{
    shared_store(units, (uint16_t)(nanoseconds / SPIN_UNIT_NS), relaxed);
}

uint32_t clq_spin_allowance(struct spin_account *account)
{
    const uint32_t credit = LONGEST_SPIN_NS > 0 ? load_ns(&account->credit) : 0;
    if (credit == 0 || credit < load_ns(&account->saving_for))
        return 0;
    return credit < LONGEST_SPIN_NS ? credit : LONGEST_SPIN_NS;
}

void clq_spin_settle(struct spin_account *account, uint32_t spun_ns, bool spared_a_sleep)
{
    if (LONGEST_SPIN_NS == 0)
        return;
    uint32_t credit = load_ns(&account->credit);
    credit -= spun_ns < credit ? spun_ns : credit;
    credit += spared_a_sleep ? SPARED_SLEEP_EARNS_NS : SLEEP_EARNS_NS;
    store_ns(&account->credit, credit < MOST_SPIN_CREDIT_NS ? credit : MOST_SPIN_CREDIT_NS);

    const uint32_t saving = load_ns(&account->saving_for);
    if (spared_a_sleep)
        store_ns(&account->saving_for, 0);
    else if (spun_ns > 0)
        store_ns(&account->saving_for,
                 saving > 0 && saving < LONGEST_SPIN_NS ? 2 * saving : SHORTEST_SPIN_NS);
}
