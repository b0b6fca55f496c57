/* Saves and restores the allocator's global and static variables, so that one worker can run many
 * traces, each as if the allocator had just been loaded. */
#pragma once

#include "worker/protocol/protocol.h"

/* `variable` is any variable in the allocator's library. */
void statics_save(const void *variable);
void statics_restore(void);

/* The same for a later moment, such as the start of a case. */
void statics_mark(void);
void statics_return_to_mark(void);
