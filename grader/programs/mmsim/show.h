/* Puts a paper heap and its steps into text, or into JSON. */
#pragma once

#include "common/base/json_writer.h"
#include "programs/mmsim/problem.h"

void show_policy(const Policy *policy);
void show_heap(const Paper *paper);

/* If `outcome` is NULL, the step is shown without its answer. */
void show_step(Step step, const Outcome *outcome);

void add_step_as_json(Json *json, Step step, const Outcome *outcome, const Paper *paper);
