/* Private to compile/. Other stages include compile.h. */
#pragma once

#include "judge/compile/compile.h"

/* ---- submission.c ---- */

/* The caller frees `file` and closes `object`, whatever the result. */
bool open_built_object(Build build, Object *object, Text *file);

/* ---- rules.c ----
 * The course's rules, checked on the compiled object, where macros cannot hide a breach. */

bool rules_check(const Object *object, const Config *config, Failure *failure);

bool calls_libc_allocator(const Object *object);

/* Whether it calls a function that may remember something, such as rand. */
bool uses_libc_state(const Object *object);

/* ---- course.c ---- */

/* NULL if the course has none. */
const SourceFile *course_file_named(const CourseFiles *course, const char *name);

void course_add_defines(const CourseFiles *course, Text *flags);

/* All its .c files as one. It is empty if there is none. The caller frees it. */
Text course_support_source(const CourseFiles *course);

/* ---- compiler.c ---- */

/* Compiles the support files, if there are any. Returns false if there are none. */
bool compiler_compile_support(const Kit *kit, size_t alignment);

/* What the files of this build are called, before their suffix. */
const char *build_name(Build build);

/* ---- toolchain.c ----
 * What differs between platforms in the commands. */

/* Starts a command that compiles an allocator. */
void toolchain_add_compiler(Command *command, const Kit *kit, const char *warnings);

/* Links the build's object with linked/, and with support.o if `has_support`. */
Command toolchain_link_command(const Kit *kit, Build build, bool has_support);

/* Adds what the linker said to `output`, as far as a student should see it. */
void toolchain_report_link(ToolResult result, const char *said, Text *output);

/* The calls that go to linked/no_libc.c, and to linked/tracer.c, in place of libc. */
#define REFUSED_CALLS "--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free"
#define TRACED_CALLS                                                                               \
    "--wrap=memcpy,--wrap=memmove,--wrap=memset,--wrap=bzero,--wrap=bcopy,--wrap=printf,"          \
    "--wrap=fprintf,--wrap=puts,--wrap=exit,--wrap=abort,--wrap=__assert_fail"

/* ---- siblings.c ---- */

/* What an included mm.c is called in the scratch folder, where mm.c is the submission. */
#define INCLUDED_MM_C "+m.c"

/* Reads the files that the submission includes from its own folder, and sets its `source`. */
void siblings_read(Submission *submission);

/* The opposite of source_origin. Returns 0 if the source has no such line. */
unsigned source_line_of(const Submission *submission, const char *name, unsigned line);

/* ---- instrument.c ---- */

/* The caller frees it. */
Text instrument(const char *source, Build build);
