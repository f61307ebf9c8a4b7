foreach name : ['count_lines', 'job_queue', 'event_loop']
  examples += {name: executable(name, name + '.c', dependencies: clq_dep)}
endforeach
