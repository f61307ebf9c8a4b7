// Every workload for which a queue has the calls.
#pragma once

#include "lineup/lineup.hpp"
#include "workloads/bounded.hpp"
#include "workloads/collection.hpp"
#include "workloads/latency.hpp"
#include "workloads/many_queues.hpp"
#include "workloads/pool.hpp"
#include "workloads/throughput.hpp"

template <class Queue> Workloads blocking_workloads_of()
{
    return {{"blocking", pipeline<Queue, Blocking>},
            {"round-trip", round_trip<Queue>},
            {"wake-up", wake_up<Queue>},
            {"pool", pool<Queue>}};
}

template <class Queue> Workloads bounded_workloads_of()
{
    Workloads all = {{"bounded", bounded<Queue, Spinning>}};
    if constexpr (requires(typename Queue::Handle handle) { handle.put(nullptr); }) {
        all["bounded-blocking"] = bounded<Queue, Blocking>;
        all["bounded-pool"] = bounded_pool<Queue>;
    }
    return all;
}

// For a queue with no limit.
template <class Queue> Workloads workloads_of()
{
    Workloads all = {
        {"pairs", pairs<Queue>},
        {"pairs-work", pairs_with_work<Queue>},
        {"burst", burst<Queue>},
        {"pipeline", pipeline<Queue, Spinning>},
        {"producer-work", producer_with_work<Queue>},
        {"batches", batches<Queue>},
        {"among", among<Queue>},
        {"deal", deal<Queue>},
        {"urgent", urgent_first<Queue>},
        {"create", create_each<Queue>},
        {"calls", call_times<Queue>},
        {"fairness", fairness<Queue>},
        {"hand-off", hand_off<Queue>},
        {"empty", poll_empty<Queue>},
        {"memory", footprint<Queue>},
    };
    using Handle = typename Queue::Handle;
    if constexpr (requires(Handle handle) { handle.for_each(value_of); })
        all["iterate"] = iterate<Queue>;
    if constexpr (requires(Handle handle) { handle.size(); })
        all["size"] = count<Queue>;
    if constexpr (requires(Handle handle) { handle.remove(nullptr); })
        all["remove"] = remove_behind<Queue>;
    if constexpr (requires(Handle handle) { handle.take(); })
        all.merge(blocking_workloads_of<Queue>());
    return all;
}
