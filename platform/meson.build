platform = get_option('platform')
if platform == 'auto'
  platform = host_machine.system() == 'linux' ? 'linux' : 'posix'
endif
platform_sources = files('cpu.c', 'fence.c', platform + '.c', 'sentinels.c', 'thread.c')

platform_args = []
if get_option('invariants')
  platform_args += '-DCLQ_CHECK_INVARIANTS'
  platform_sources += files('invariant.c')
endif
if platform == 'posix'
  platform_args += '-DCLQ_POSIX'
  if cc.has_header_symbol('unistd.h', 'pipe2', args: '-D_GNU_SOURCE') and cc.has_function('pipe2')
    platform_args += '-DCLQ_HAVE_PIPE2'
  endif
endif
if host_machine.cpu_family() == 'x86_64'
  platform_args += '-mcx16'
elif host_machine.cpu_family() == 'x86'
  # gcc notes that it has changed how it aligns 64-bit atomics. No public type has one.
  platform_args += cc.get_supported_arguments('-Wno-psabi')
endif

# Some 32-bit processors leave 64-bit atomics to libatomic.
atomic_dep = dependency('', required: false)
if not cc.links('_Atomic long long word; int main(void) { return (int)word++; }',
    name: '64-bit atomics without libatomic')
  atomic_dep = cc.find_library('atomic')
endif
