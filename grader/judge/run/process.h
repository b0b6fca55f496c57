/* What holds a worker: a process on Linux, and a sandbox in a browser. Each platform implements
 * this. Private to run/. */
#pragma once

#include "judge/run/run.h"

/* The mailbox must be filled in. Returns with the allocator loaded, or the worker ended. */
void process_start(Worker *worker);

/* Readies it for another job. */
void process_resume(Worker *worker);

/* Lets it carry out the order in the mailbox. Returns false if it has ended instead. */
bool process_take_turn(Worker *worker, Order order);

/* Adds what it has printed by other ways than stdio to its output. */
void process_collect_output(Worker *worker);

void process_stop(Worker *worker);
