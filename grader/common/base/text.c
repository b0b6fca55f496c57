/* Strings that grow, and helpers for lines and for text that is safe to print. */
#include "common/base/text.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/base/memory.h"

/* The list that owns every kept string, newest first. */
typedef struct KeptString {
    char *bytes;
    struct KeptString *older;
} KeptString;

static _Atomic(KeptString *) newest_kept;

void text_append(Text *text, const void *bytes, size_t length) {
    text->bytes = reserve(text->bytes, &text->capacity, text->length + length + 1, 1);
    memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

void text_add_arguments(Text *text, const char *pattern, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    size_t length = (size_t)vsnprintf(NULL, 0, pattern, again);
    va_end(again);
    text->bytes = reserve(text->bytes, &text->capacity, text->length + length + 1, 1);
    vsnprintf(text->bytes + text->length, length + 1, pattern, arguments);
    text->length += length;
}

void text_add(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_add_arguments(text, format, arguments);
    va_end(arguments);
}

char *text_keep(Text *text) {
    text_append(text, "", 0); /* An empty Text has no bytes yet. */
    KeptString *kept = allocate(1, sizeof *kept);
    kept->bytes = text->bytes;
    kept->older = atomic_exchange(&newest_kept, kept); /* Two threads may be here at once. */
    *text = (Text){0};
    return kept->bytes;
}

void free_kept_strings(void) {
    while (newest_kept != NULL) {
        KeptString *kept = newest_kept;
        newest_kept = kept->older;
        free(kept->bytes);
        free(kept);
    }
}

char *copy_string(const char *string) {
    Text text = {0};
    text_append(&text, string, strlen(string));
    return text_keep(&text);
}

const char *format(const char *pattern, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, pattern);
    text_add_arguments(&text, pattern, arguments);
    va_end(arguments);
    return text_keep(&text);
}

const char *text_string(const Text *text) {
    return text->bytes != NULL ? text->bytes : "";
}

void text_free(Text *text) {
    free(text->bytes);
    *text = (Text){0};
}

size_t utf8_length(const char *bytes, size_t available) {
    static const unsigned long smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned char lead = (unsigned char)bytes[0];
    if (lead < 0x80) {
        return 1;
    }
    size_t length = 2;
    if (lead >= 0xf0) {
        length = 4;
    } else if (lead >= 0xe0) {
        length = 3;
    }
    if (lead < 0xc2 || lead > 0xf4 || length > available) {
        return 0;
    }
    unsigned long code = lead & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if (((unsigned char)bytes[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | ((unsigned char)bytes[i] & 0x3f);
    }
    bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
    bool has_a_shorter_form = code < smallest[length];
    if (is_surrogate || has_a_shorter_form || code > 0x10ffff) {
        return 0;
    }
    return length;
}

/* The length of the colour or cursor sequence that starts `bytes`, or 0. */
static size_t escape_length(const char *bytes, size_t available) {
    if (available < 3 || bytes[0] != '\033' || bytes[1] != '[') {
        return 0;
    }
    size_t length = 2;
    while (length < available && bytes[length] >= ' ' && bytes[length] <= '?') {
        length++;
    }
    bool closed = length < available && bytes[length] >= '@' && bytes[length] <= '~';
    return closed ? length + 1 : length;
}

static bool is_control(const unsigned char *character) {
    if (character[0] == '\n' || character[0] == '\t') {
        return false;
    }
    if (character[0] == 0xc2) {
        return character[1] < 0xa0; /* U+0080 to U+009F */
    }
    return character[0] < ' ' || character[0] == 0x7f;
}

void text_append_printable(Text *text, const char *bytes, size_t length) {
    for (size_t at = 0; at < length;) {
        size_t escape = escape_length(bytes + at, length - at);
        size_t width = utf8_length(bytes + at, length - at);
        if (width == 0) {
            text_append(text, "?", 1);
        } else if (!is_control((const unsigned char *)bytes + at)) {
            text_append(text, bytes + at, width);
        }
        at += larger(larger(escape, width), 1);
    }
}

const char *copy_line(const char *from) {
    return format("%.*s", (int)strcspn(from, "\n"), from);
}

const char *after_line(const char *from) {
    const char *end = from + strcspn(from, "\n");
    return *end == '\0' ? end : end + 1;
}

bool line_has(const char *from, const char *words) {
    return memmem(from, strcspn(from, "\n"), words, strlen(words)) != NULL;
}

bool starts_with(const char *string, const char *prefix) {
    return strncmp(string, prefix, strlen(prefix)) == 0;
}

bool ends_with(const char *string, const char *suffix) {
    size_t length = strlen(string);
    return length >= strlen(suffix) && strcmp(string + length - strlen(suffix), suffix) == 0;
}

bool has_extension(const char *path, const char *extension) {
    size_t length = strlen(path);
    return length >= strlen(extension) &&
           strcasecmp(path + length - strlen(extension), extension) == 0;
}

void print_warnings(const Text *warnings) {
    Text printable = {0};
    text_append_printable(&printable, warnings->bytes, warnings->length);
    fputs(text_string(&printable), stderr);
    text_free(&printable);
}

const char *plural(size_t count) {
    return count == 1 ? "" : "s";
}

void add_shell_word(Text *text, const char *word) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./,:@";
    if (word[strspn(word, plain)] == '\0') {
        text_add(text, "%s", word);
        return;
    }
    text_add(text, "'");
    for (; *word != '\0'; word++) {
        if (*word == '\'') {
            text_add(text, "'\\''");
        } else {
            text_append(text, word, 1);
        }
    }
    text_add(text, "'");
}
