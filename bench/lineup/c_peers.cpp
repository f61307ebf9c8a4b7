#include "queues/c_peers.hpp"
#include "lineup/values_of.hpp"
#include "lineup/workloads_of.hpp"

Lineup c_peers()
{
    Workloads ring = bounded_workloads_of<CkRing>();
    ring.merge(ring_values_of<CkRingValues>());
    return {{"ck", workloads_of<CkHpFifo>()},
            {"rculfqueue", workloads_of<Rculfqueue>()},
            {"ck-ring", ring}};
}
