#include "queues/c_peers.hpp"
#include "lineup/workloads_of.hpp"

Lineup c_peers()
{
    return {{"ck", workloads_of<CkHpFifo>()},
            {"rculfqueue", workloads_of<Rculfqueue>()},
            {"ck-ring", bounded_workloads_of<CkRing>()}};
}
