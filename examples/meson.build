foreach name : ['count_lines', 'job_queue', 'event_loop', 'worker_pool', 'stop_workers']
  examples += {name: executable(name, name + '.c', dependencies: clq_dep)}
endforeach
