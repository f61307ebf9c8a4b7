// Not a queue, but the limit for one: a CAS to put an item in, a CAS to take it out, and no more.
#pragma once

#include <atomic>

class TwoCas
{
public:
    class Handle
    {
    public:
        explicit Handle(TwoCas &owner) : slot_(owner.slot_)
        {
        }

        void offer(void *item)
        {
            void *empty = nullptr;
            slot_.compare_exchange_strong(empty, item);
            offered_ = item;
        }

        void *poll()
        {
            void *item = offered_ != nullptr ? offered_ : slot_.load();
            void *expected = item;
            return item != nullptr && slot_.compare_exchange_strong(expected, nullptr) ? item
                                                                                       : nullptr;
        }

    private:
        std::atomic<void *> &slot_;
        void *offered_ = nullptr; // spares a thread that polls its own item the load
    };

private:
    std::atomic<void *> slot_ = nullptr;
};
