# It makes 500 million calls on one thread, in which a sanitizer has nothing to find.
behaviour_tests = sanitized ? [] : ['footprint']
behaviour_tests += ['arguments', 'batch', 'callbacks', 'collection', 'create', 'dispose', 'eventfd',
  'frozen', 'housekeeping', 'iterator', 'memory', 'model', 'reclaimer', 'take', 'threads']
extra_sources = {'reclaimer': files('pointer_scheme.c')}

foreach name : behaviour_tests
  test(name,
    executable(name + '_test', name + '_test.c', extra_sources.get(name, []),
      dependencies: support_dep),
    suite: 'behaviour', env: test_env, timeout: 180)
endforeach

# This one reads the library's private headers.
test('structure',
  executable('structure_test', 'structure_test.c',
    c_args: clq_args + '-Wno-conversion',
    dependencies: support_dep),
  suite: 'behaviour', env: test_env, timeout: 180)
