/* Looks at source text without regard to its white space. The text need not compile. */
#include "programs/mmchoose/squeeze.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

char *squeezed(const Text *text) {
    char *kept = allocate(text->length + 1, 1);
    size_t length = 0;
    for (size_t i = 0; i < text->length; i++) {
        if (text->bytes[i] != '\0' && !isspace((unsigned char)text->bytes[i])) {
            kept[length++] = text->bytes[i];
        }
    }
    return kept;
}

bool defines_function(const File *file, const char *name) {
    char *start = format("%s(", name);
    bool found = false;
    for (const char *at = strstr(file->code, start); at != NULL && !found;
         at = strstr(at + 1, start)) {
        const char *parameters = at + strlen(start);
        found = starts_with(parameters + strcspn(parameters, ";{}()"), "){");
    }
    free(start);
    return found;
}
