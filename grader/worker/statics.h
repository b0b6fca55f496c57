/* Lets one worker time several traces, each as if the allocator had just been loaded. */
#ifndef WORKER_STATICS_H
#define WORKER_STATICS_H

/* `variable` is any variable in the allocator's library. */
void statics_save(const void *variable);
void statics_restore(void);

#endif
