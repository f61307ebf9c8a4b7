host_tests = {'crowd': [], 'fork': [], 'lifetime': [], 'signals': []}
if urcu_dep.found()
  host_tests += {'liburcu': [urcu_dep, dependency('liburcu-memb')]}
endif
# A sanitizer has a malloc of its own, and makes system calls of its own.
if not sanitized
  host_tests += {'no_malloc': [], 'system_calls': []}
endif

sandbox = static_library('sandbox', 'sandbox.c', dependencies: bare_support_dep)

foreach name, dependencies : host_tests
  test(name,
    executable(name + '_test', name + '_test.c',
      link_with: sandbox,
      dependencies: [support_dep, dependencies]),
    suite: 'host', env: test_env, timeout: 180)
endforeach

membarrier_test = executable('membarrier_test', 'membarrier_test.c',
  link_with: sandbox,
  dependencies: support_dep)
foreach moment : ['from the start', 'later']
  test('membarrier refused ' + moment, membarrier_test,
    args: moment, suite: 'host', env: test_env, timeout: 180)
endforeach

test('dlopen',
  executable('dlopen_test', 'dlopen_test.c',
    dependencies: [bare_support_dep, cc.find_library('dl', required: false)]),
  args: libclq.full_path(), depends: libclq, suite: 'host', env: test_env, timeout: 180)

test('exports', find_program('exports.py'),
  args: [libclq, files('../../include/clq/clq.h', '../../include/clq/reclaim.h')],
  suite: ['host', 'script'], timeout: 60)
