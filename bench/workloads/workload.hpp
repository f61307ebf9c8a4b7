// What every workload is given, and what it gives back.
#pragma once

#include "port.hpp"
#include "team.hpp"

#include <map>
#include <string>

struct Request {
    unsigned threads = 1;
    uint64_t items = 0;
    unsigned turns_per_100ns = 0; // of Chore's loop
};

using Figures = std::map<std::string, double>;
using Workload = Figures (*)(const Request &);

// Million items a second.
inline Figures rate(uint64_t items, Timing timing)
{
    return {{"rate", 1e3 * static_cast<double>(items) / timing.wall_ns},
            {"cores_busy", timing.cores_busy}};
}

inline Figures time_each(uint64_t count, Timing timing)
{
    return {{"ns", timing.wall_ns / static_cast<double>(count)}, {"cores_busy", timing.cores_busy}};
}

// Runs body(member, port) on each thread of a team that shares one new queue.
template <class Queue, class Body> Timing share_queue(unsigned threads, Body body)
{
    Audited<Queue> queue;
    return Team::run(threads, [&](Member &member) {
        Port<Queue> port(queue);
        body(member, port);
    });
}

// The two ways to wait for an item.
struct Spinning {
    template <class Queue> static void await(Port<Queue> &port)
    {
        port.receive();
    }
};

struct Blocking {
    template <class Queue> static void await(Port<Queue> &port)
    {
        port.take();
    }
};
