/* What the compile stage needs of the course's own files and defines. */
#pragma once

#include "judge/compile/compile.h"

/* NULL if the course has none. */
const SourceFile *course_file_named(const CourseFiles *course, const char *name);

/* Adds its -D flags. The last is for MM_ALIGNMENT. */
void course_add_defines(const CourseFiles *course, Command *command);

/* All its .c files as one. NULL if there is none. The caller frees it. */
char *course_support_source(const CourseFiles *course);
