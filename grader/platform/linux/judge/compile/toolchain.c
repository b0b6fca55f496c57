/* Implements toolchain.h on Linux, where an allocator becomes a shared library. */
#include "judge/compile/toolchain.h"

#include <string.h>

#include "common/host/scratch.h"
#include "programs/preload/shim.h"

/* -g1 changes no code. It lets the linker name the line of an undefined reference. */
const char toolchain_flags[] = ALLOCATOR_FLAGS " -gdwarf-4 -g1";

static void supply_built(const char *folder, const char *name) {
    scratch_copy(format("%s/%s", folder, name), 0644);
}

Command toolchain_link_command(const Kit *kit, Build build, bool has_support) {
    supply_built(kit->objects, "memlib.o");
    supply_built(kit->objects, "no_libc.o");
    Command command = {0};
    command_add_words(&command, kit->compiler);
    if (build == BUILD_TRACED) {
        supply_built(kit->objects, "tracer.o");
        command_add_words(&command, "tracer.o -Wl,--gc-sections" TRACED_CALLS(" -Wl,--wrap="));
    }
    command_add_words(&command, LIBRARY_FLAGS " -o");
    command_add(&command, format("%s.so", build_name(build)));
    command_add(&command, format("%s.o", build_name(build)));
    command_add_words(&command, "memlib.o no_libc.o" REFUSED_CALLS(" -Wl,--wrap="));
    command_add_words(&command, has_support ? "support.o" : "");
    command_add_words(&command, "-Wl,--as-needed -lm");
    return command;
}

void toolchain_report_link(ToolResult result, const char *said, Text *output) {
    (void)result;
    text_add(output, "%s", said);
}

const char *compiler_link_shim(const Kit *kit, const Submission *submission) {
    supply_built(kit->build, "preload/shim.o");
    supply_built(kit->build, "preload/aligned.o");
    scratch_write("exports", &(Text){.bytes = SHIM_EXPORTS, .length = strlen(SHIM_EXPORTS)}, 0644);
    Command command = {0};
    command_add_words(&command, kit->compiler);
    command_add_words(&command, "-shared -pthread -Wl,-z,now,--version-script=exports -o shim.so "
                                "mm.o shim.o aligned.o memlib.o -Wl,--as-needed -lm");
    if (submission->has_support) {
        command_add(&command, "support.o");
    }
    Text output = {0};
    if (tool_run(&command, &output) != TOOL_SUCCEEDED) {
        fatal("cannot link the file with the shim:\n%.1000s", text_string(&output));
    }
    return format("%s/shim.so", scratch_folder());
}
