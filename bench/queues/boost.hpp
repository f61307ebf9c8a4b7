// Boost.Lockfree: Michael and Scott's queue with tagged pointers and a free list.
#pragma once

#include "fail.hpp"
#include "sizing.hpp"

#include <boost/lockfree/queue.hpp>

class Boost
{
public:
    using Handle = Boost &;

    explicit Boost(Sizing sizing) : queue_(sizing.small ? 0 : 1024)
    {
    }

    void offer(void *item)
    {
        require(queue_.push(item), "out of memory");
    }

    void *poll()
    {
        void *item = nullptr;
        return queue_.pop(item) ? item : nullptr;
    }

private:
    boost::lockfree::queue<void *> queue_;
};
