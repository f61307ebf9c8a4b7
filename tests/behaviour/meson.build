extra_sources = {'reclaimer': files('pointer_scheme.c')}

foreach name : ['arguments', 'batch', 'callbacks', 'collection', 'create', 'dispose', 'eventfd',
    'frozen', 'housekeeping', 'iterator', 'memory', 'model', 'reclaimer', 'take', 'threads']
  test(name,
    executable(name + '_test', name + '_test.c', extra_sources.get(name, []),
      dependencies: support_dep),
    suite: 'behaviour', env: test_env, timeout: 180)
endforeach

# This one reads the library's private headers.
test('structure',
  executable('structure_test', 'structure_test.c',
    c_args: clq_args + '-Wno-conversion',
    dependencies: [support_dep, atomic_ops_dep]),
  suite: 'behaviour', env: test_env, timeout: 180)
