// Whole programs: every stage works on each message, every call blocks, and no thread is pinned.
// The thread pools are in pool.hpp.
#pragma once

#include "workloads/chore.hpp"
#include "workloads/workload.hpp"

// All threads but one write, and that one reads: a stream if there are two, and else a logger.
template <class Queue> Figures funnel(const Request &request)
{
    const unsigned writers = request.threads - 1;
    require(writers > 0, "a funnel needs a writer and a reader");
    const uint64_t share = request.items / writers;
    Audited<Queue> queue;
    const auto body = [&](Member &member) {
        Port<Queue> port(queue);
        const bool writes = member.index() < writers;
        Chore chore(member.index(), writes ? request.gap_turns : request.turns);
        const uint64_t first = member.index() * share;
        member.timed([&] {
            if (writes) {
                for (uint64_t number = first; number < first + share; number++) {
                    chore.perform();
                    port.offer(number);
                }
                return;
            }
            for (uint64_t left = share * writers; left > 0; left--) {
                port.take();
                chore.perform();
            }
        });
    };
    return rate(share * writers, Team::run(request.threads, body, Placement::free));
}

// A source, a filter and a sink, joined by two queues that each hold at most `size` messages.
template <class Queue> Figures three_stages(const Request &request)
{
    enum : unsigned { source, sink = 2, stages };
    require(request.threads == stages, "each of the three stages has one thread");
    Audited<Queue> first({.limit = request.size});
    Audited<Queue> second({.limit = request.size});
    const auto body = [&](Member &member) {
        const unsigned stage = member.index();
        Port<Queue> in(stage == sink ? second : first);
        Port<Queue> out(stage == source ? first : second);
        Chore chore(stage, request.turns);
        member.timed([&] {
            for (uint64_t count = 0; count < request.items; count++) {
                const uint64_t number = stage == source ? count : in.take();
                chore.perform();
                if (stage != sink)
                    out.put(number);
            }
        });
    };
    return rate(request.items, Team::run(stages, body, Placement::free));
}
