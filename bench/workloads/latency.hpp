// How long single calls and single items take, and how evenly threads are served.
#pragma once

#include "workloads/workload.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

inline Figures percentiles(std::vector<int64_t> &times)
{
    std::sort(times.begin(), times.end());
    const auto at = [&times](size_t per_mille) {
        return static_cast<double>(times[(times.size() - 1) * per_mille / 1000]);
    };
    return {{"p50", at(500)}, {"p99", at(990)}, {"p99.9", at(999)}};
}

// The pairs workload with the clock read after every call. Each time includes one such reading.
template <class Queue> Figures call_times(const Request &request)
{
    const uint64_t share = request.items / request.threads;
    std::vector<int64_t> times(2 * share * request.threads);
    share_queue<Queue>(request.threads, [&](Member &member, auto &port) {
        const uint64_t first = member.index() * share;
        member.timed([&] {
            int64_t before = now_ns();
            for (uint64_t number = first; number < first + share; number++) {
                port.offer(number);
                const int64_t between = now_ns();
                port.receive();
                const int64_t after = now_ns();
                times[2 * number] = between - before;
                times[2 * number + 1] = after - between;
                before = after;
            }
        });
    });
    return percentiles(times);
}

// The pairs workload for 100 ms: the percentage of the calls made by the thread that made fewest.
template <class Queue> Figures fairness(const Request &request)
{
    std::vector<uint64_t> pairs_done(request.threads);
    share_queue<Queue>(request.threads, [&](Member &member, auto &port) {
        member.timed([&] {
            uint64_t done = 0;
            for (const int64_t end = now_ns() + 100'000'000; done % 256 != 0 || now_ns() < end;) {
                port.offer(done++ * request.threads + member.index());
                port.receive();
            }
            pairs_done[member.index()] = done;
        });
    });
    const auto least = static_cast<double>(*std::min_element(pairs_done.begin(), pairs_done.end()));
    return {{"share", 100 * least / std::accumulate(pairs_done.begin(), pairs_done.end(), 0.0)}};
}

// Two threads pass one item to and fro through two queues. The first calls trip(go), where go()
// sends the item and waits for it to come back.
template <class Queue, class Waiting, class Trip> Timing rally(uint64_t trips, Trip trip)
{
    std::array<Audited<Queue>, 2> queues;
    return Team::run(2, [&](Member &member) {
        Port<Queue> in(queues[member.index()]);
        Port<Queue> out(queues[1 - member.index()]);
        member.timed([&] {
            for (uint64_t number = 0; number < trips; number++) {
                if (member.index() == 0) {
                    trip([&] {
                        out.offer(number);
                        Waiting::await(in);
                    });
                } else {
                    Waiting::await(in);
                    out.offer(number);
                }
            }
        });
    });
}

// One way, to a thread that is polling.
template <class Queue> Figures hand_off(const Request &request)
{
    return time_each(2 * request.items,
                     rally<Queue, Spinning>(request.items, [](auto go) { go(); }));
}

// There and back, between threads that block. A queue that spins first may never need to sleep.
template <class Queue> Figures round_trip(const Request &request)
{
    return time_each(request.items, rally<Queue, Blocking>(request.items, [](auto go) { go(); }));
}

// The median round trip to a thread that has had a millisecond to fall asleep.
template <class Queue> Figures wake_up(const Request &request)
{
    std::vector<int64_t> times;
    times.reserve(request.items);
    rally<Queue, Blocking>(request.items, [&times](auto go) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        const int64_t start = now_ns();
        go();
        times.push_back(now_ns() - start);
    });
    return {{"ns", percentiles(times).at("p50")}};
}
