// What a workload tells the queues that it makes. An adapter that cares is constructed from it.
#pragma once

#include <cstddef>
#include <type_traits>

struct Sizing {
    size_t limit = 0;   // the most items that it may hold; 0: no limit
    bool small = false; // it will hold an item or two, so nothing is worth making in advance
};

template <class Queue> Queue make_queue(Sizing sizing)
{
    if constexpr (std::is_constructible_v<Queue, Sizing>)
        return Queue(sizing);
    else
        return Queue();
}
