// The calls beyond offer and poll, and the memory that a full queue holds.
#pragma once

#include "workloads/workload.hpp"

#include <fstream>
#include <unistd.h>

// One producer and one consumer, `size` items at a time.
template <class Queue> Figures batches(const Request &request)
{
    const size_t size = request.size;
    require(size <= largest_batch, "the batch is too large");
    const uint64_t items = request.items / size * size;
    const Timing timing = share_queue<Queue>(2, [&](Member &member, auto &port) {
        member.timed([&] {
            if (member.index() == 0) {
                for (uint64_t first = 0; first < items; first += size)
                    port.offer_batch(first, size);
                return;
            }
            for (uint64_t left = items; left > 0;)
                left -= port.receive_batch(size);
        });
    });
    return rate(items, timing);
}

// Repeats look(handle) on a queue of `items` for at least 20 ms, in ever longer stretches so that
// the clock's cost vanishes. Gives the time of one look, divided by `per`.
template <class Queue, class Look> Figures inspect(uint64_t items, uint64_t per, Look look)
{
    uint64_t looks = 0;
    const Timing timing = share_queue<Queue>(1, [&](Member &member, auto &port) {
        port.offer_range(0, items);
        member.timed([&] {
            for (const int64_t end = now_ns() + 20'000'000; now_ns() < end; looks += looks + 1) {
                for (uint64_t left = looks + 1; left > 0; left--)
                    look(port.handle());
            }
        });
        port.receive(items);
    });
    return time_each(looks * per, timing);
}

template <class Queue> Figures iterate(const Request &request)
{
    const uint64_t items = request.items;
    const uint64_t ends = value_of(item_numbered(0)) + value_of(item_numbered(items - 1));
    return inspect<Queue>(items, items, [expected = ends / 2 * items](auto &handle) {
        uint64_t sum = 0;
        handle.for_each([&sum](void *item) { sum += value_of(item); });
        require(sum == expected, "wrong checksum: the items seen are not those offered");
    });
}

template <class Queue> Figures count(const Request &request)
{
    return inspect<Queue>(request.items, 1, [items = request.items](auto &handle) {
        require(handle.size() == items, "wrong size");
    });
}

template <class Queue> Figures poll_empty(const Request & /*request*/)
{
    return inspect<Queue>(0, 1, [](auto &handle) {
        require(handle.poll() == nullptr, "an item came from an empty queue");
    });
}

// Offer, then remove, behind one item that stays.
template <class Queue> Figures remove_behind(const Request &request)
{
    const Timing timing = share_queue<Queue>(1, [&](Member &member, auto &port) {
        port.offer(0);
        member.timed([&] {
            for (uint64_t number = 1; number <= request.items; number++) {
                port.offer(number);
                port.remove(number);
            }
        });
        port.receive();
    });
    return time_each(request.items, timing);
}

[[gnu::noinline]] inline double resident_bytes()
{
    double mapped_pages = 0;
    double resident_pages = 0;
    std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
    require(resident_pages > 0, "cannot read /proc/self/statm");
    return resident_pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

// Resident memory covers every allocator that a peer may use. It needs a process with a new heap.
template <class Queue> Figures footprint(const Request &request)
{
    double growth = 0;
    share_queue<Queue>(1, [&](Member &member, auto &port) {
        const double before = resident_bytes();
        member.timed([&] { port.offer_range(0, request.items); });
        growth = resident_bytes() - before;
        port.receive(request.items);
    });
    return {{"bytes", growth / static_cast<double>(request.items)}};
}
