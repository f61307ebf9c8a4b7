/* Items on the heap, and a ledger that accounts for each of them once. */
#ifndef TESTS_PARCEL_H
#define TESTS_PARCEL_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct parcel {
    size_t sender;
    uint64_t serial;
    uint64_t seal; /* a hash of the other two, until it is disposed of */
};

/* Starts zeroed. A parcel that is lost, or counted twice, leaves both numbers off zero. */
struct ledger {
    atomic_long outstanding;
    _Atomic uint64_t seals;
};

struct parcel *parcel_make(struct ledger *ledger, size_t sender, uint64_t serial);
bool parcel_is_intact(const struct parcel *parcel);

/* Fit for clq_options.dispose, with a ledger as its context. */
void parcel_dispose(void *parcel, void *ledger);

long ledger_outstanding(struct ledger *ledger);
bool ledger_balances(struct ledger *ledger);

#endif
