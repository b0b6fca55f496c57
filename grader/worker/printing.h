/* Sends stdout and stderr straight into the mailbox. There a crash or a hang loses none of it,
 * and however much is printed costs no system call. */
#ifndef WORKER_PRINTING_H
#define WORKER_PRINTING_H

#include "worker/protocol.h"

void printing_capture(Printed *shared);

#endif
