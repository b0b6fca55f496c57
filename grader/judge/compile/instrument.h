/* Makes the source of the traced build and of the quiet one. */
#pragma once

#include "judge/compile/compile.h"

/* ---- hooks.c ---- */

const char *traced_source(const char *source, bool with_variables);

/* ---- givens.c ---- */

/* Its debugging functions return at once. */
const char *quiet_source(const char *source);

/* Adds the constants that find_changed_given reads. */
void add_tests_of_givens(const char *source, Text *out);

uint32_t fingerprint_of(Definition function);
