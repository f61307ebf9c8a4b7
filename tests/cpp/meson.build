if add_languages('cpp', native: false, required: false)
  test('clq.hpp',
    executable('queue_test', 'queue_test.cpp', 'bridge.c',
      cpp_args: ['-Wconversion', '-Wshadow'] + (sanitized ? ['-fno-sanitize-recover=all'] : []),
      dependencies: support_dep,
      # Optimising it would take three times as long.
      override_options: 'optimization=0'),
    suite: 'behaviour', env: test_env, timeout: 180)
else
  warning('there is no C++ compiler: clq.hpp will not be tested')
endif
