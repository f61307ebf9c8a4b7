ck_dep = dependency('ck', required: false)
if not ck_dep.found()
  warning('Concurrency Kit (libck-dev) is missing: tests on the custom backend will be skipped')
endif

support_args = [
  '-D_GNU_SOURCE',
  '-DHAVE_RCU=@0@'.format(urcu_dep.found().to_int()),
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
