platform_sources = files('linux.c', 'thread.c')
