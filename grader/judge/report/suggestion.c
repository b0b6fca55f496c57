/* Words a command for the reader to type next. */
#include "judge/report/report.h"

#include <string.h>

const char *suggest(const Setting *setting, const char *task, const char *trace, const char *at) {
    const struct {
        const char *for_make, *for_mdriver, *value;
    } words[] = {{"TRACE=", "--trace ", trace},
                 {"AT=", "--at ", at},
                 {"MM=", "", setting->source},
                 {"LAYOUT=", "--layout ", setting->layout},
                 {"CONFIG=", "--config ", setting->config}};
    Text command = {0};
    bool with_make = setting->command == NULL;
    if (with_make) {
        text_add(&command, "make %s", task);
    } else if (strcmp(task, "grade") == 0) {
        text_add(&command, "%s", setting->command);
    } else {
        text_add(&command, "%s --%s", setting->command, task);
    }
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (words[i].value != NULL) {
            text_add(&command, " %s", with_make ? words[i].for_make : words[i].for_mdriver);
            add_shell_word(&command, words[i].value);
        }
    }
    return text_keep(&command);
}
