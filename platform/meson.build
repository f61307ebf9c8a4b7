platform_sources = files('cpu.c', 'linux.c', 'reserved.c', 'thread.c')
