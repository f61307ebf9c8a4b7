// Items a second, where an item is an offer and a poll.
#pragma once

#include "workloads/chore.hpp"
#include "workloads/workload.hpp"

// Each thread offers, then polls, and calls pause(chore) after either.
template <class Queue, class Pause> Figures alternate(const Request &request, Pause pause)
{
    const uint64_t share = request.items / request.threads;
    const Timing timing = share_queue<Queue>(request.threads, [&](Member &member, auto &port) {
        Chore chore(member.index(), request.turns);
        const uint64_t first = member.index() * share;
        member.timed([&, end = first + share] {
            for (uint64_t number = first; number < end; number++) {
                port.offer(number);
                pause(chore);
                port.receive();
                pause(chore);
            }
        });
    });
    return rate(share * request.threads, timing);
}

template <class Queue> Figures pairs(const Request &request)
{
    return alternate<Queue>(request, [](Chore &) {});
}

template <class Queue> Figures pairs_with_work(const Request &request)
{
    return alternate<Queue>(request, [](Chore &chore) { chore.perform(); });
}

// One thread offers all the items, then polls them all.
template <class Queue> Figures burst(const Request &request)
{
    const Timing timing = share_queue<Queue>(1, [&](Member &member, auto &port) {
        member.timed([&] {
            port.offer_range(0, request.items);
            port.receive(request.items);
        });
    });
    return rate(request.items, timing);
}

// Half the threads produce and half consume, an equal share each.
template <class Queue, class Waiting> Figures pipeline(const Request &request)
{
    const unsigned producers = request.threads / 2;
    require(producers > 0, "a pipeline needs two threads");
    const uint64_t share = request.items / producers;
    const Timing timing = share_queue<Queue>(2 * producers, [&](Member &member, auto &port) {
        member.timed([&] {
            if (member.index() < producers) {
                port.offer_range(member.index() * share, share);
                return;
            }
            for (uint64_t left = share; left > 0; left--)
                Waiting::await(port);
        });
    });
    return rate(share * producers, timing);
}

// One producer that works before each offer, and one consumer that does not.
template <class Queue> Figures producer_with_work(const Request &request)
{
    const Timing timing = share_queue<Queue>(2, [&](Member &member, auto &port) {
        Chore chore(0, request.turns);
        member.timed([&] {
            if (member.index() > 0) {
                port.receive(request.items);
                return;
            }
            for (uint64_t number = 0; number < request.items; number++) {
                chore.perform();
                port.offer(number);
            }
        });
    });
    return rate(request.items, timing);
}
