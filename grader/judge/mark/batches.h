/* Makes calls on one heap, and enters each in the table. */
#pragma once

#include "judge/mark/requests.h"

/* The heap after mm_init, or NULL if there is no sound one. */
const Path *trial_init(Tour *tour);

/* Makes this the heap that calls are tried on. Returns false if it cannot be reached. */
bool trial_go_to(Tour *tour, const Path *path);

/* For each of the first `followed` calls, `afters` gets the path that goes on from it, or NULL. */
void trial_make_calls(Tour *tour, const Requests *requests, const Path *afters[], size_t followed);

/* Makes one call at the end of a path, and returns the path that goes on from it, or NULL. */
const Path *trial_follow(Tour *tour, const Path *path, Request request);
