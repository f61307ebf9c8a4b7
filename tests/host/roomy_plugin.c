/* With libclq.a, a plugin that has far more thread-locals than glibc's static reserve can hold. */
_Thread_local char plugin_scratch[64 * 1024];
