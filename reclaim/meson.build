reclaim_sources = files('custom.c', 'hazard.c', 'pool.c', 'registry.c', 'tagged.c', 'thread.c')
reclaim_sources += files(urcu_dep.found() ? 'rcu.c' : 'rcu_absent.c')
