/* Notes where a fatal signal struck, and then lets it kill the worker. */
#ifndef WORKER_LAST_WORDS_H
#define WORKER_LAST_WORDS_H

#include "worker/protocol.h"

void last_words_listen(LastWords *shared);

#endif
