/* Turns the bytes of a user's file into text. */
#include "common/input/decode.h"

#include <string.h>

#include "common/base/files.h"
#include "common/base/memory.h"

#define MAX_LINE_BYTES MIB

bool is_utf8_until(const char *from, const char *ends) {
    size_t length = strcspn(from, ends);
    for (size_t at = 0, width = 0; at < length; at += width) {
        width = utf8_length(from + at, length - at);
        if (width == 0) {
            return false;
        }
    }
    return true;
}

/* Drops the byte-order mark, and turns every line end into "\n". No-break spaces, which come
 * with pasted text, become spaces. */
static void normalize(Text *text) {
    char *out = text->bytes;
    const char *in = starts_with(out, "\xef\xbb\xbf") ? out + 3 : out;
    for (; *in != '\0'; in++) {
        if (in[0] == '\r') {
            *out++ = '\n';
            if (in[1] == '\n') {
                in++;
            }
        } else if (in[0] == '\xc2' && in[1] == '\xa0') {
            *out++ = ' ';
            in++;
        } else {
            *out++ = *in;
        }
    }
    *out = '\0';
    text->length = (size_t)(out - text->bytes);
}

bool decode_text(Text *text, const char *path, Error *error) {
    text_append(text, "", 0);
    if (strlen(text->bytes) != text->length) {
        return error_set(error, "%s holds NUL bytes, so it is UTF-16 or no text. " SAVE_AS_UTF8,
                         path);
    }
    normalize(text);
    return true;
}

static bool check_lines(const char *path, const char *line, Error *error) {
    for (size_t number = 1; *line != '\0'; number++, line = after_line(line)) {
        size_t length = strcspn(line, "\n");
        if (length > MAX_LINE_BYTES) {
            return error_set(error, "%s:%zu: the line has %zu bytes, and the limit is %zu", path,
                             number, length, MAX_LINE_BYTES);
        }
        if (!is_utf8_until(line, "#;\n")) {
            return error_set(error, "%s:%zu: the file is in another encoding. " SAVE_AS_UTF8, path,
                             number);
        }
    }
    return true;
}

bool decode_file(const char *path, size_t limit, Text *text, Error *error) {
    return file_read(path, limit, text, error) && decode_text(text, path, error) &&
           check_lines(path, text->bytes, error);
}
