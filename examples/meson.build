foreach name : ['count_lines', 'job_queue', 'event_loop', 'worker_pool', 'stop_workers']
  examples += {name: executable(name, name + '.c', dependencies: clq_dep)}
endforeach

if add_languages('cpp', native: false, required: false)
  examples += {'requests': executable('requests', 'requests.cpp', dependencies: clq_dep)}
endif
