readme_source = custom_target(input: meson.project_source_root() / 'README.md', output: 'readme.c',
  command: ['sed', '-n', '/^```c$/,/^```$/ { /^```$/q; /^```/!p }', '@INPUT@'], capture: true)
readme = executable('readme', readme_source, dependencies: [clq_dep, threads_dep],
  override_options: 'werror=true')

example_backends = ['hazard'] + (urcu_dep.found() ? ['rcu'] : []) + (have_tagged ? ['tagged'] : [])
foreach name, program : examples + {'readme': readme}
  test(name, find_program('run'), args: [name, program, example_backends],
    suite: 'examples', timeout: 60)
endforeach
