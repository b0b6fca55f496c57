/* Writes what a regrade needs to know into a JSON result. */
#pragma once

#include "judge/report/report.h"

void provenance_write(const Provenance *provenance, const TraceSuite *suite, Json *json);
