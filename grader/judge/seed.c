/* Reads the secret seed, and erases it from where other processes could see it. */
#include "judge/options.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"
#include "common/input/decode.h"
#include "common/input/lines.h"
#include "common/input/recipe.h"

static char *read_seed(const char *file) {
    Text text;
    Error error;
    require_ok(decode_file(file, MIB, &text, &error), &error);
    char *seed = trim(text.bytes);
    if (!is_utf8_until(seed, "")) {
        fatal("%s is in another encoding. " SAVE_AS_UTF8, file);
    }
    if (*seed == '\0' || strchr(seed, '\n') != NULL) {
        fatal("%s must hold the seed on one line, but has %s", file, *seed ? "several" : "none");
    }
    return seed;
}

static void wipe(char *string) {
    if (string != NULL) {
        memset(string, 0, strlen(string));
    }
}

char *seed_take(char *given, const char *file) {
    const char *inherited = getenv("MM_SEED");
    if (file != NULL && (given != NULL || (inherited != NULL && *inherited != '\0'))) {
        fatal("give the seed directly or in a file, not both");
    }
    char *seed = file != NULL ? read_seed(file) : copy_string(recipe_seed(given));
    wipe(given);
    wipe(getenv("MM_SEED"));
    unsetenv("MM_SEED");
    return seed;
}
