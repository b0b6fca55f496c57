/* Implements tool.h in a browser. The tools are LLVM's, built for WebAssembly. They see only the
 * scratch folder, and /usr. */
#include "judge/compile/tool.h"

#include <string.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/host/engine.h"
#include "common/host/scratch.h"

#define OUTPUT_LIMIT (64 * KIB)

ToolResult tool_run(Command *command, Text *output) {
    Text words = {0};
    for (size_t i = 0; i < command->count; i++) {
        text_append(&words, command->arguments[i], strlen(command->arguments[i]) + 1);
    }
    EngineResult result = engine_run_tool(scratch_folder(), words.bytes, words.length);
    Text printed = file_read_or_die(TOOL_OUTPUT, GIB);
    if (result != ENGINE_SUCCEEDED && result != ENGINE_FAILED) {
        fatal("%s broke off, perhaps for lack of memory: %.300s", command->arguments[0],
              text_string(&printed));
    }
    text_append(output, printed.bytes, smaller(printed.length, OUTPUT_LIMIT));
    text_free(&printed);
    text_free(&words);
    return result == ENGINE_SUCCEEDED ? TOOL_SUCCEEDED : TOOL_FAILED;
}

bool tool_has_room_for_two(void) {
    return false;
}

ToolResult tool_run_two(Command *command, Text *output, Command *second, bool *second_succeeded) {
    (void)second;
    *second_succeeded = false;
    return tool_run(command, output);
}

/* Here a fault of the machine shows at once, in tool_run. */
void tool_require_sound_machine(const char *output) {
    (void)output;
}
