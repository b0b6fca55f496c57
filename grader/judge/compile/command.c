/* Puts a command line together. */
#include "judge/compile/command.h"

#include "common/base/text.h"
#include "common/input/lines.h"

void command_add(Command *command, const char *argument) {
    if (command->count + 1 == MAX_ARGUMENTS) {
        fatal("a command has more than %d words", MAX_ARGUMENTS);
    }
    command->arguments[command->count++] = argument;
}

void command_add_words(Command *command, const char *words) {
    char *rest = copy_string(words);
    for (char *word = next_word(&rest); word != NULL; word = next_word(&rest)) {
        command_add(command, word);
    }
}
