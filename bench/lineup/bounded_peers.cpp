#include "lineup/workloads_of.hpp"
#include "queues/bounded.hpp"

namespace
{

template <class Waiting> Figures through_atomic_queue(const Request &request)
{
    return request.size == 16 ? bounded<AtomicQueue<16>, Waiting>(request)
                              : bounded<AtomicQueue<1024>, Waiting>(request);
}

} // namespace

Lineup bounded_peers()
{
    Workloads tbb = bounded_workloads_of<TbbBounded>();
    tbb["pool"] = pool<TbbBounded>;
    return {{"tbb-bounded", tbb},
            {"atomic-queue", {{"bounded", through_atomic_queue<Spinning>}}},
            {"atomic-queue-spin", {{"bounded", through_atomic_queue<Blocking>}}},
            {"vyukov", bounded_workloads_of<Vyukov<false>>()},
            {"vyukov-weak", bounded_workloads_of<Vyukov<true>>()},
            {"apr", bounded_workloads_of<AprQueue>()},
            {"mutex-ring", bounded_workloads_of<MutexRing>()}};
}
