// xenium's queues. No one reclaimer is fastest on every workload, so Ramalhete's queue runs on two.
// A thread stays in one region for many calls, which saves a fence on each where there are regions.
#pragma once

#include <optional>
#include <xenium/backoff.hpp>
#include <xenium/michael_scott_queue.hpp>
#include <xenium/ramalhete_queue.hpp>
#include <xenium/reclamation/generic_epoch_based.hpp>
#include <xenium/reclamation/hazard_pointer.hpp>
#include <xenium/reclamation/quiescent_state_based.hpp>

template <template <class, class...> class Inner, class Reclaimer> class Xenium
{
public:
    class Handle
    {
    public:
        explicit Handle(Xenium &owner) : owner_(owner)
        {
            handles++;
        }

        Handle(const Handle &) = delete;

        ~Handle()
        {
            if (--handles == 0) {
                region.reset();
                calls = 0;
            }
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
        static void renew_region()
        {
            if (calls++ % 100 == 0)
                region.emplace();
        }

        // A thread's handles share one region, since regions that overlap would never end.
        static inline thread_local std::optional<typename Reclaimer::region_guard> region;
        static inline thread_local unsigned calls = 0;
        static inline thread_local unsigned handles = 0;

        Xenium &owner_;
    };

private:
    using Backoff = xenium::exponential_backoff<128>;

    Inner<char *, xenium::policy::reclaimer<Reclaimer>, xenium::policy::backoff<Backoff>> queue_;
};

using RamalheteHp = Xenium<xenium::ramalhete_queue, xenium::reclamation::hazard_pointer<>>;
using RamalheteQsbr = Xenium<xenium::ramalhete_queue, xenium::reclamation::quiescent_state_based>;
using MichaelScott = Xenium<xenium::michael_scott_queue, xenium::reclamation::new_epoch_based<>>;
