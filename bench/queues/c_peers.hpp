// The adapters for c_peers.h.
#pragma once

#include "queues/c_peers.h"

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
        explicit Handle(CPeer &owner) : user_(Join(owner.queue_))
        {
        }

        Handle(const Handle &) = delete;

        ~Handle()
        {
            Leave(user_);
        }

        void offer(void *item)
        {
            Offer(user_, item);
        }

        void *poll()
        {
            return Poll(user_);
        }

    private:
        decltype(Join(Create())) user_;
    };

private:
    decltype(Create()) queue_ = Create();
};

using CkHpFifo = CPeer<hp_queue_create, hp_queue_destroy, hp_queue_join, hp_queue_leave,
                       hp_queue_offer, hp_queue_poll>;
using Rculfqueue = CPeer<lf_queue_create, lf_queue_destroy, lf_queue_join, lf_queue_leave,
                         lf_queue_offer, lf_queue_poll>;
