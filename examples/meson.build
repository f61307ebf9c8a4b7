foreach name : ['count_lines', 'job_queue', 'event_loop', 'worker_pool']
  examples += {name: executable(name, name + '.c', dependencies: clq_dep)}
endforeach
