// The adapters for c_peers.h.
#pragma once

#include "queues/c_peers.h"
#include "sizing.hpp"

template <auto Create, auto Destroy, auto Join, auto Leave, auto Offer, auto Poll> class CPeer
{
public:
    CPeer() = default;
    CPeer(const CPeer &) = delete;

    ~CPeer()
    {
        Destroy(queue_);
    }

    class Handle
    {
    public:
        explicit Handle(CPeer &owner) : queue_(owner.queue_)
        {
            if (handles++ == 0)
                Join();
        }

        Handle(const Handle &) = delete;

        ~Handle()
        {
            if (--handles == 0)
                Leave();
        }

        void offer(void *item)
        {
            Offer(queue_, item);
        }

        void *poll()
        {
            return Poll(queue_);
        }

    private:
        static inline thread_local unsigned handles = 0;

        decltype(Create()) queue_;
    };

private:
    decltype(Create()) queue_ = Create();
};

using CkHpFifo =
    CPeer<hp_queue_create, hp_queue_destroy, hp_join, hp_leave, hp_queue_offer, hp_queue_poll>;
using Rculfqueue =
    CPeer<lf_queue_create, lf_queue_destroy, lf_join, lf_leave, lf_queue_offer, lf_queue_poll>;

class CkRing
{
public:
    explicit CkRing(Sizing sizing) : queue_(ring_queue_create(static_cast<unsigned>(sizing.limit)))
    {
    }

    CkRing(const CkRing &) = delete;

    ~CkRing()
    {
        ring_queue_destroy(queue_);
    }

    class Handle
    {
    public:
        explicit Handle(CkRing &owner) : queue_(owner.queue_)
        {
        }

        bool try_offer(void *item)
        {
            return ring_queue_try_offer(queue_, item);
        }

        void *poll()
        {
            return ring_queue_poll(queue_);
        }

    private:
        ring_queue *queue_;
    };

private:
    ring_queue *queue_;
};

template <class Value> class CkRingValues
{
    static_assert(sizeof(Value) == 16 || sizeof(Value) == 64 || sizeof(Value) == 256);

public:
    explicit CkRingValues(Sizing sizing)
        : queue_(value_ring_create(static_cast<unsigned>(sizing.limit), sizeof(Value)))
    {
    }

    CkRingValues(const CkRingValues &) = delete;

    ~CkRingValues()
    {
        value_ring_destroy(queue_);
    }

    class Handle
    {
    public:
        explicit Handle(CkRingValues &owner) : queue_(owner.queue_)
        {
        }

        bool try_send(const Value &value)
        {
            return value_ring_try_send(queue_, &value, sizeof value);
        }

        bool try_receive(Value &value)
        {
            return value_ring_try_receive(queue_, &value, sizeof value);
        }

    private:
        value_ring *queue_;
    };

private:
    value_ring *queue_;
};
