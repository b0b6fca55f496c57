/* What the compile stage needs of the course's own files and defines. */
#pragma once

#include "judge/compile/compile.h"

/* NULL if the course has none. */
const SourceFile *course_file_named(const CourseFiles *course, const char *name);

void course_add_defines(const CourseFiles *course, Text *flags);

/* All its .c files as one. It is empty if there is none. The caller frees it. */
Text course_support_source(const CourseFiles *course);
