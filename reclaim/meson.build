reclaim_sources = files('custom.c', 'hazard.c', 'pool.c', 'registry.c', 'retired.c', 'tagged.c')
reclaim_sources += urcu_dep.found() ? files('rcu.c', 'rcu_worker.c') : files('rcu_absent.c')
