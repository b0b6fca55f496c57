/* The heap's memory, as the system gives it. */
#pragma once

#include "worker/protocol/protocol.h"

/* Returns the heap's first byte. If `is_guarded`, all of it is closed at first. */
char *heap_pages_map(const Mailbox *mailbox, size_t span, bool is_guarded);

void heap_pages_open(char *start, size_t size);
void heap_pages_close(char *start, size_t size);
