/* Runs a program of the toolchain in the scratch folder, confined, and collects what it prints. */
#pragma once

#include "common/base/text.h"
#include "judge/compile/command.h"

#define TOOL_SECONDS 10

typedef enum {
    TOOL_SUCCEEDED,
    TOOL_FAILED,
    TOOL_TOO_SLOW,
    TOOL_MISSING
} ToolResult;

ToolResult tool_run(Command *command, Text *output);

/* Whether a CPU is idle, so that a second tool would cost no time. */
bool tool_has_room_for_two(void);

/* Runs both at once. The second is given up if the first fails. */
ToolResult tool_run_two(Command *command, Text *output, Command *second, bool *second_succeeded);

/* Fatal if the output of a tool that failed names a fault of the machine, such as a full disk. */
void tool_require_sound_machine(const char *output);
