// Pipelines through a queue that holds at most `size` items.
#pragma once

#include "workloads/workload.hpp"

// Half the threads produce and half consume, an equal share each.
template <class Queue, class Waiting> Figures bounded(const Request &request)
{
    const unsigned producers = request.threads / 2;
    require(producers > 0, "a pipeline needs two threads");
    const uint64_t share = request.items / producers;
    const auto body = [&](Member &member, auto &port) {
        const uint64_t first = member.index() * share;
        member.timed([&] {
            if (member.index() < producers) {
                for (uint64_t number = first; number < first + share; number++)
                    Waiting::send(port, number);
                return;
            }
            for (uint64_t left = share; left > 0; left--)
                Waiting::await(port);
        });
    };
    return rate(share * producers,
                share_queue<Queue>(2 * producers, body, {.limit = request.size}));
}
