cmocka_dep = declare_dependency(
  include_directories: include_directories('.'),
  link_with: static_library('runner', 'runner.c', c_args: '-D_GNU_SOURCE'))
