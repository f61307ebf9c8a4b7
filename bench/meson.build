add_languages('cpp', native: false)
cpp = meson.get_compiler('cpp')

foreach header : ['boost/lockfree/queue.hpp', 'concurrentqueue/concurrentqueue.h',
                  'xenium/ramalhete_queue.hpp']
  cpp.has_header(header, required: true)
endforeach

peer_deps = []
foreach name : ['ck', 'glib-2.0', 'liburcu-cds', 'liburcu-memb', 'tbb']
  peer_deps += dependency(name, include_type: 'system')
endforeach

# Two peers' headers are C only: link-time optimisation inlines their adapters like the rest.
peers_at_their_best = ['-DNDEBUG', '-D_LGPL_SOURCE', '-flto']

executable('clq-bench', 'main.cpp', 'team.cpp', 'queues/ck_fifo.c', 'queues/rcu_fifo.c',
  c_args: peers_at_their_best + '-D_GNU_SOURCE',
  cpp_args: peers_at_their_best,
  # gcc warns of a null token inside moodycamel's header, which the adapter rules out.
  link_args: ['-flto=auto', '-O2', '-Wno-stringop-overflow'],
  dependencies: [clq_dep, peer_deps],
  override_options: ['cpp_std=c++20', 'optimization=2', 'debug=false'])

# Linting needs no JDK. Without one, run.py refuses any run that includes the JDK's queue.
javac = find_program('javac', required: false)
if javac.found()
  custom_target('JdkBench', input: 'JdkBench.java', output: 'JdkBench.class',
    command: [javac, '-Xlint:all', '-d', '@OUTDIR@', '@INPUT@'],
    build_by_default: true)
endif
