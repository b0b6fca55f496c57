/* Makes calls on one heap, and enters each in the table. */
#pragma once

#include "judge/mark/requests.h"

/* The heap after mm_init, or NULL if there is no sound one. */
const Path *run_init(Marking *marking);

/* Makes this the heap that calls are tried on. Returns false if it cannot be reached. */
bool go_to_heap(Marking *marking, const Path *path);

/* For each of the first `followed` calls, `afters` gets the path that goes on from it, if there is
 * one. It must hold only NULLs at first. */
void run_calls(Marking *marking, const Requests *requests, const Path *afters[], size_t followed);

/* Makes one call at the end of a path, and returns the path that goes on from it, or NULL. */
const Path *follow_call(Marking *marking, const Path *path, Request request);
