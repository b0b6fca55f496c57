/* Records the steps of one call, as JSON for the page in judge/tools/page. */
#pragma once

#include "common/base/json_writer.h"
#include "judge/check/check.h"

/* Adds the steps of request `op`, under its number. There are none if it cannot be recorded. */
void steps_record(Judge *judge, const TraceResult *result, size_t op, Json *json);
