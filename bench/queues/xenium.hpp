// xenium's queues, on epochs. A thread stays in one region for many calls, which saves a fence on
// each. Backing off wins some workloads and loses others, so both settings are measured.
#pragma once

#include <optional>
#include <xenium/backoff.hpp>
#include <xenium/michael_scott_queue.hpp>
#include <xenium/ramalhete_queue.hpp>
#include <xenium/reclamation/generic_epoch_based.hpp>

template <template <class, class...> class Inner, class Backoff,
          class Reclaimer = xenium::reclamation::new_epoch_based<>>
class Xenium
{
public:
    class Handle
    {
    public:
        explicit Handle(Xenium &owner) : owner_(owner)
        {
        }

        void offer(void *item)
        {
            renew_region();
            owner_.queue_.push(static_cast<char *>(item));
        }

        void *poll()
        {
            renew_region();
            char *item = nullptr;
            return owner_.queue_.try_pop(item) ? item : nullptr;
        }

    private:
        void renew_region()
        {
            if (calls_++ % 100 == 0)
                region_.emplace();
        }

        Xenium &owner_;
        std::optional<typename Reclaimer::region_guard> region_;
        unsigned calls_ = 0;
    };

private:
    Inner<char *, xenium::policy::reclaimer<Reclaimer>, xenium::policy::backoff<Backoff>> queue_;
};

using XeniumBackoff = xenium::exponential_backoff<128>;
using Ramalhete = Xenium<xenium::ramalhete_queue, xenium::no_backoff>;
using RamalheteBackoff = Xenium<xenium::ramalhete_queue, XeniumBackoff>;
using MichaelScott = Xenium<xenium::michael_scott_queue, XeniumBackoff>;
