sanitized = get_option('b_sanitize') != 'none'

# What support/conditions.h reads.
test_env = environment()
if meson.is_cross_build()
  test_env.set('CLQ_TEST_EMULATED', '1')
endif
if sanitized or meson.is_cross_build()
  test_env.set('CLQ_TEST_SLOWDOWN', '16')
endif
if get_option('b_sanitize') == 'thread'
  test_env.set('TSAN_OPTIONS', 'halt_on_error=1',
    'suppressions=' + meson.current_source_dir() / 'support/liburcu.tsan', separator: ' ')
endif

have_tagged = cc.get_define('HAVE_COUNTED_CAS', prefix: '#include "platform/atomics.h"',
  args: platform_args, include_directories: private_include) == '1'
have_glibc = cc.get_define('__GLIBC__', prefix: '#include <stdint.h>') != ''
emulated_tls = platform == 'windows' or '-femulated-tls' in get_option('c_args')
valgrind = find_program('valgrind', required: false)

if platform == 'windows'
  subdir('windows')
  subdir('cpp')
  subdir('examples')
  subdir_done()
endif

subdir('support')
subdir('behaviour')
subdir('cpp')
subdir('host')
subdir('soak')
subdir('history')
subdir('schedule')
subdir('examples')

if valgrind.found()
  add_test_setup('valgrind',
    exe_wrapper: [valgrind, '--quiet', '--error-exitcode=1', '--leak-check=full',
      '--errors-for-leak-kinds=definite,indirect,possible', '--fair-sched=yes', '--max-threads=1100',
      # One test has a malloc of its own, which calls glibc's.
      '--soname-synonyms=somalloc=nouserintercepts',
      '--suppressions=' + meson.current_source_dir() / 'support/liburcu.valgrind'],
    env: {'CLQ_TEST_EMULATED': '1', 'CLQ_TEST_SLOWDOWN': '64'},
    exclude_suites: ['history', 'schedule', 'examples', 'no-valgrind'],
    timeout_multiplier: 4)
endif
