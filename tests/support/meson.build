ck_dep = dependency('ck', required: false)
if not ck_dep.found()
  warning('Concurrency Kit (libck-dev) is missing: tests on the custom backend will be skipped')
endif

support_args = [
  '-D_GNU_SOURCE',
  '-DHAVE_RCU=@0@'.format(urcu_dep.found().to_int()),
  '-DHAVE_TAGGED=@0@'.format(have_tagged.to_int()),
  '-DON_POSIX_PLATFORM=@0@'.format((platform == 'posix').to_int()),
  '-DHAVE_EMULATED_TLS=@0@'.format(emulated_tls.to_int()),
  '-DHAVE_EPOCHS=@0@'.format(ck_dep.found().to_int()),
]
support_sources = files('claims.c', 'fixture.c', 'items.c', 'meter.c', 'parcel.c', 'player.c',
  'process.c', 'threads.c', 'traffic.c', 'variant.c')
if ck_dep.found()
  support_sources += files('../../examples/epoch_reclaimer.c')
endif

# For the one test that must not be linked with libclq.
bare_support_dep = declare_dependency(
  compile_args: support_args,
  include_directories: [public_include, private_include],
  dependencies: [cmocka_dep, threads_dep],
  link_with: static_library('support', support_sources,
    c_args: support_args,
    include_directories: [public_include, private_include],
    dependencies: [cmocka_dep, threads_dep, ck_dep]))

support_dep = declare_dependency(dependencies: [bare_support_dep, clq_dep])

# For steps.h: the library once more, with each basic block reported, but for those of platform/.
stepped_include = [include_directories('shim'), public_include, private_include]
stepped_support_dep = declare_dependency(
  dependencies: bare_support_dep,
  link_whole: [
    static_library('stepped_core', core_sources, reclaim_sources,
      c_args: clq_args + '-fsanitize-coverage=trace-pc',
      include_directories: stepped_include,
      dependencies: [threads_dep, urcu_dep],
      override_options: 'optimization=1'),
    static_library('stepped_platform', platform_sources, 'steps.c',
      c_args: clq_args,
      include_directories: stepped_include,
      dependencies: [threads_dep])])
