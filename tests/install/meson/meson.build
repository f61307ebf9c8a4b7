project('user', 'c', 'cpp')
clq = dependency('clq', version: '>= 1.1')

executable('user_c', 'user.c', dependencies: clq)
executable('user_cpp', 'user.cpp', dependencies: clq, override_options: 'cpp_std=c++17')
