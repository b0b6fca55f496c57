/* Parses the words that describe a heap's tags. */
#include "common/input/tags.h"

#include <string.h>
#include <strings.h>

#include "common/input/lines.h"

bool tags_parse(Tags *tags, const char *text) {
    *tags = (Tags){0};
    if (strcasecmp(text, "none") == 0) {
        return true;
    }
    char *rest = copy_string(text);
    bool ok = true;
    for (const char *word = next_word(&rest); word != NULL; word = next_word(&rest)) {
        bool is_size = strcmp(word, "4") == 0 || strcmp(word, "8") == 0;
        if (is_size && tags->size == 0) {
            tags->size = (size_t)(word[0] - '0');
        } else if (strcasecmp(word, "footers") == 0) {
            tags->used_have_footers = true;
        } else if (strcasecmp(word, "preceding-bit") == 0) {
            tags->has_preceding_bit = true;
        } else {
            ok = false;
        }
    }
    return ok && tags->size != 0 && (tags->used_have_footers || tags->has_preceding_bit);
}
