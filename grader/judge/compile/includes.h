/* Joins a submission and the files that it includes into one text. */
#pragma once

#include "judge/compile/compile.h"

/* What an included mm.c is called in the scratch folder, where mm.c is the submission. */
#define INCLUDED_MM_C "+m.c"

/* Reads the files that the submission includes from its own folder, and sets its `source`. */
void includes_read(Submission *submission);

/* The opposite of source_origin. Returns 0 if the source has no such line. */
unsigned source_line_of(const Submission *submission, const char *name, unsigned line);
