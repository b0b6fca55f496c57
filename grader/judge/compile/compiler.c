/* Runs the compiler and the linker for each build of an allocator, and tests that they work. */

#include <stdio.h>
#include <string.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/host/guards.h"
#include "common/host/scratch.h"
#include "judge/compile/compile.h"
#include "judge/compile/instrument.h"
#include "judge/compile/toolchain.h"

/* Newer compilers treat these as errors. All compilers know them, so they need no second try. */
#define STILL_WARNINGS                                                                             \
    "-Wno-error=implicit-function-declaration -Wno-error=implicit-int "                            \
    "-Wno-error=int-conversion -Wno-error=incompatible-pointer-types"

/* Without optimisation, a function that is only `inline` would be left undefined, and one that
 * nothing calls would be kept, even if it uses a name that does not exist. */
#define UNOPTIMISED "-O0 -w -fgnu89-inline -fno-omit-frame-pointer -ffunction-sections "

/* The compiler would do these in place, where the tracer does not see them. */
#define TRACED_BUILTIN(name, second)                                                               \
    "-D__builtin_" name "(...)=({extern void *__mm_" name "(void *," second ",unsigned long);"     \
    "__mm_" name "(__VA_ARGS__);})"

#define MOST_LENIENT_BYTES 400

static const char *const build_flags[] = {
    [BUILD_GRADED] = "",
    [BUILD_TRACED] = UNOPTIMISED "-g0 -fno-builtin",
    [BUILD_DEBUGGED] = UNOPTIMISED "-g3",
    [BUILD_QUIET] = "-w",
    [BUILD_NARROW] = "-w",
    [BUILD_SUPPORT] = "-w",
    [BUILD_PROOF] = "",
};

static bool has_traced_object, has_traced_library; /* made ahead, beside the graded ones */

static Text lenient_flags; /* what compiler_be_lenient has found */

/* A variable that is not set then holds junk, and never 0 by luck. gcc 11 lacks this flag. */
static const char *junk_flag = "-ftrivial-auto-var-init=pattern";

/* For "mm.c:3:5: error: ... [-Wreturn-mismatch]", the flag that makes it a warning; or else "". */
static const char *lenient_flag_for(const char *line) {
    const char *bracket = strrchr(line, '[');
    if (bracket == NULL || strstr(line, ": error: ") == NULL || strstr(line, "#error") != NULL) {
        return "";
    }
    char name[60];
    int length = 0;
    sscanf(bracket, "[-W%59[a-z0-9-]]%n", name, &length);
    return bracket[length] == '\0' ? format("-Wno-error=%s ", name) : "";
}

bool compiler_be_lenient(const char *output) {
    if (*junk_flag != '\0' && strstr(output, junk_flag) != NULL) {
        junk_flag = "";
        return true;
    }
    size_t old_length = lenient_flags.length;
    for (const char *at = output; *at != '\0'; at = after_line(at)) {
        const char *flag = lenient_flag_for(copy_line(at));
        bool has_room = lenient_flags.length < MOST_LENIENT_BYTES;
        if (*flag != '\0' && has_room && strstr(text_string(&lenient_flags), flag) == NULL) {
            text_add(&lenient_flags, "%s", flag);
        }
    }
    return lenient_flags.length > old_length;
}

const char *compiler_version(const Kit *kit) {
    static Text output;
    if (output.bytes == NULL) {
        Command command = {0};
        command_add_words(&command, kit->compiler);
        command_add(&command, "--version");
        tool_run(&command, &output);
        text_append(&output, "", 0);
        output.bytes[strcspn(output.bytes, "\n")] = '\0';
    }
    return output.bytes;
}

static void supply_header(const Kit *kit, const char *name, const Submission *submission) {
    Text header = file_read_or_die(format("%s/include/%s", kit->build, name), MIB);
    if (submission->course->config->calloc == SWITCH_ON) {
        text_add(&header, "void *mm_calloc(size_t, size_t);\n");
    }
    dialect_fit_header(&submission->dialect, &header);
    scratch_write(name, &header, 0644);
}

/* Writes the file that this build compiles. */
static void supply_source(Build build, const char *source) {
    const char *name = format("%s.c", build_name(build));
    scratch_write(name, &(Text){.bytes = (char *)source, .length = strlen(source)}, 0644);
}

void compiler_supply(const Kit *kit, const Submission *submission) {
    supply_header(kit, "mm.h", submission);
    supply_header(kit, "memlib.h", submission);
    for (size_t i = 0; i < submission->course->count; i++) {
        const SourceFile *file = &submission->course->files[i];
        if (ends_with(file->name, ".h")) {
            scratch_write(file->name, &file->text, 0644);
        }
    }
    for (size_t i = 1; i < submission->file_count; i++) {
        const SourceFile *file = &submission->files[i];
        scratch_write(strcmp(file->name, "mm.c") == 0 ? INCLUDED_MM_C : file->name, &file->text,
                      0644);
    }
    const char *last_line = dialect_last_line(&submission->dialect);
    supply_source(BUILD_GRADED, format("%s%s", submission->files->text.bytes, last_line));
}

static bool is_clang(const Kit *kit) {
    return strstr(compiler_version(kit), "clang") != NULL;
}

static void add_tracing(Command *command, const Kit *kit) {
    command_add(command, TRACED_BUILTIN("memset", "int"));
    command_add(command, TRACED_BUILTIN("memcpy", "const void *"));
    command_add(command, TRACED_BUILTIN("memmove", "const void *"));
    if (is_clang(kit)) {
        /* WebAssembly has no return address to give a hook for a function's entry. The front end
         * refuses the flag after these for 32 bits, so -Xclang passes it straight on. */
        command_add_words(command, "-mllvm -tsan-instrument-func-entry-exit=0 "
                                   "-mllvm -tsan-instrument-read-before-write -Xclang");
    }
    command_add(command, "-fsanitize=thread");
}

/* From here on, `submission` is NULL for BUILD_PROOF. */
static Command compile_command(const Kit *kit, const Submission *submission, Build build) {
    Command command = {0};
    command_add_words(&command, kit->compiler);
    command_add_words(&command, "-Wall -Wextra -Wshadow " STILL_WARNINGS);
    command_add_words(&command, text_string(&lenient_flags));
    command_add_words(&command, toolchain_flags);
    command_add_words(&command, build_flags[build]);
    if (submission != NULL) {
        command_add_words(&command, dialect_flags(&submission->dialect));
        course_add_defines(submission->course, &command);
        command_add_words(&command, junk_flag);
    }
    if (build == BUILD_TRACED) {
        add_tracing(&command, kit);
    } else if (build == BUILD_DEBUGGED && is_clang(kit)) {
        command_add(&command, "-fdebug-macro");
    }
    command_add(&command, format("%s.c", build == BUILD_DEBUGGED ? "mm" : build_name(build)));
    command_add_words(&command, "-I. -c -o");
    command_add(&command, format("%s.o", build_name(build)));
    return command;
}

static ToolResult compile(const Kit *kit, const Submission *submission, Build build, Text *output) {
    Command command = compile_command(kit, submission, build);
    return tool_run(&command, output);
}

/* A failure needs the traced build. While a CPU is idle, making it ahead costs no time. */
ToolResult compiler_compile_graded(const Kit *kit, const Submission *submission, Text *output) {
    has_traced_object = false;
    if (!submission->may_need_tracing || !tool_has_room_for_two()) {
        return compile(kit, submission, BUILD_GRADED, output);
    }
    supply_source(BUILD_TRACED, traced_source(submission->source.bytes, true));
    Command graded = compile_command(kit, submission, BUILD_GRADED);
    Command traced = compile_command(kit, submission, BUILD_TRACED);
    return tool_run_two(&graded, output, &traced, &has_traced_object);
}

bool compiler_compile_support(const Kit *kit, const Submission *submission) {
    const char *source = course_support_source(submission->course);
    if (source == NULL) {
        return false;
    }
    supply_source(BUILD_SUPPORT, source);
    Text output = {0};
    if (compile(kit, submission, BUILD_SUPPORT, &output) != TOOL_SUCCEEDED) {
        fatal("the course_files do not compile:\n%.1500s", text_string(&output));
    }
    return true;
}

ToolResult compiler_link(const Kit *kit, const Submission *submission, Build build, Text *output) {
    bool has_support = submission != NULL && submission->has_support;
    Command command = toolchain_link_command(kit, build, has_support);
    Text said = {0};
    ToolResult result = TOOL_FAILED;
    if (build == BUILD_GRADED && has_traced_object) {
        Command traced = toolchain_link_command(kit, BUILD_TRACED, has_support);
        result = tool_run_two(&command, &said, &traced, &has_traced_library);
    } else {
        result = tool_run(&command, &said);
    }
    toolchain_report_link(result, text_string(&said), output);
    return result;
}

static ToolResult build_and_tell(const Kit *kit, const Submission *submission, Build build,
                                 const char *source, Text *output) {
    supply_source(build, source);
    ToolResult result = compile(kit, submission, build, output);
    return result == TOOL_SUCCEEDED ? compiler_link(kit, submission, build, output) : result;
}

static bool build_from(const Kit *kit, const Submission *submission, Build build,
                       const char *source) {
    return build_and_tell(kit, submission, build, source, &(Text){0}) == TOOL_SUCCEEDED;
}

static bool build_variant(const Kit *kit, const Submission *submission, Build build) {
    const char *source = submission->source.bytes;
    if (build == BUILD_TRACED) {
        /* A macro can make a statement look like a declaration. Lines are then still traced. */
        return has_traced_library ||
               build_from(kit, submission, build, traced_source(source, true)) ||
               build_from(kit, submission, build, traced_source(source, false));
    }
    return build_from(kit, submission, build, build == BUILD_QUIET ? quiet_source(source) : source);
}

const char *compiler_rebuild(const Kit *kit, const Submission *submission, Build build) {
    static bool is_tried[COUNT_OF(build_flags)];
    static const char *libraries[COUNT_OF(build_flags)];
    if (!is_tried[build] && build_variant(kit, submission, build)) {
        libraries[build] = build_product(build, ".so");
    }
    is_tried[build] = true;
    return libraries[build];
}

static const char proof[] = "#include <stdio.h>\n"
                            "void *mem_sbrk(size_t);\n"
                            "int mm_init(void) { return puts(\"\") < 0; }\n"
                            "void *mm_malloc(size_t size) { return mem_sbrk(size); }\n"
                            "void mm_free(void *ptr) { (void)ptr; }\n";

static bool builds_proof(const Kit *kit) {
    return build_from(kit, NULL, BUILD_PROOF, proof);
}

/* `guards` has a bit for each. */
static void guards_switch(unsigned guards, bool on) {
    for (Guard guard = 0; guard < GUARD_COUNT; guard++) {
        if (guards >> guard & 1) {
            guard_switch(guard, on);
        }
    }
}

/* The guards stay off only if they are shown to be in the way: the build
 * works without them, and then fails with them again. */
static bool builds_without(const Kit *kit, unsigned guards) {
    for (Guard guard = 0; guard < GUARD_COUNT; guard++) {
        bool is_chosen = (guards >> guard & 1) != 0;
        bool can_be_switched_off = guard_works(guard) && !guard_is_required(guard);
        if (is_chosen && !can_be_switched_off) {
            return false;
        }
    }
    guards_switch(guards, false);
    bool works = builds_proof(kit);
    guards_switch(guards, true);
    if (!works || builds_proof(kit)) {
        return works;
    }
    guards_switch(guards, false);
    return builds_proof(kit);
}

/* Tries once more as it is, and then with fewer guards. */
static bool builds_some_other_way(const Kit *kit) {
    const unsigned user = 1 << GUARD_USER;
    const unsigned files = 1 << GUARD_FILES;
    return builds_proof(kit) || builds_without(kit, user) || builds_without(kit, files) ||
           builds_without(kit, user | files);
}

bool compiler_prove(const Kit *kit) {
    Text output = {0};
    ToolResult result = build_and_tell(kit, NULL, BUILD_PROOF, proof, &output);
    if (result != TOOL_SUCCEEDED && !builds_some_other_way(kit)) {
        tool_require_sound_machine(text_string(&output));
        fatal("the compiler '%s' %s; set CC to one that works\n%.500s", kit->compiler,
              result == TOOL_MISSING ? "cannot be run" : "cannot build even a tiny allocator",
              text_string(&output));
    }
    return result == TOOL_SUCCEEDED;
}
