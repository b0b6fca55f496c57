#include "input/decode.h"

#include <string.h>

#include "base/files.h"
#include "base/memory.h"

#define MAX_LINE_BYTES MIB

static size_t encoded_length(unsigned long code) {
    if (code < 0x80) {
        return 1;
    }
    if (code < 0x800) {
        return 2;
    }
    return code < 0x10000 ? 3 : 4;
}

static void append_character(Text *text, unsigned long code) {
    static const unsigned char lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t length = encoded_length(code);
    unsigned char bytes[4];
    for (size_t i = length - 1; i > 0; i--, code >>= 6) {
        bytes[i] = (unsigned char)(0x80 | (code & 0x3f));
    }
    bytes[0] = (unsigned char)(lead[length] | code);
    text_append(text, bytes, length);
}

static bool could_start_a_file(unsigned char high, unsigned char low) {
    bool is_byte_order_mark = high == 0xfe && low == 0xff;
    bool is_one_byte = high == 0 && low != 0;
    return is_byte_order_mark || is_one_byte;
}

/* Which byte of each UTF-16 unit is the high one, or -1 for other encodings. Without
 * a byte-order mark, use the first character, which is ASCII in every file that we read. */
static int utf16_high_byte(const Text *text) {
    const unsigned char *bytes = (const unsigned char *)text->bytes;
    if (text->length < 2 || text->length % 2 != 0) {
        return -1;
    }
    if (could_start_a_file(bytes[1], bytes[0])) {
        return 1;
    }
    if (could_start_a_file(bytes[0], bytes[1])) {
        return 0;
    }
    return -1;
}

static void from_utf16(Text *text, int high_byte) {
    const unsigned char *bytes = (const unsigned char *)text->bytes;
    Text utf8 = {0};
    int low_byte = 1 - high_byte;
    unsigned long high_surrogate = 0;
    for (size_t at = 0; at < text->length; at += 2) {
        unsigned long unit = (unsigned long)bytes[at + high_byte] << 8 | bytes[at + low_byte];
        if (unit >= 0xd800 && unit < 0xdc00) {
            high_surrogate = unit - 0xd800;
        } else if (unit >= 0xdc00 && unit < 0xe000) {
            append_character(&utf8, 0x10000 + (high_surrogate << 10) + (unit - 0xdc00));
        } else {
            append_character(&utf8, unit);
        }
    }
    text_free(text);
    *text = utf8;
}

static bool is_utf8(const Text *text) {
    for (size_t at = 0, width = 0; at < text->length; at += width) {
        width = utf8_length(text->bytes + at, text->length - at);
        if (width == 0) {
            return false;
        }
    }
    return true;
}

static void from_latin1(Text *text) {
    Text utf8 = {0};
    for (size_t at = 0; at < text->length;) {
        size_t width = utf8_length(text->bytes + at, text->length - at);
        if (width == 0) {
            append_character(&utf8, (unsigned char)text->bytes[at++]);
        } else {
            text_append(&utf8, text->bytes + at, width);
            at += width;
        }
    }
    text_free(text);
    *text = utf8;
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

bool decode_text(Text *text) {
    int high_byte = utf16_high_byte(text);
    if (high_byte >= 0) {
        from_utf16(text, high_byte);
    }
    if (strlen(text_string(text)) != text->length) {
        return false;
    }
    if (!is_utf8(text)) {
        from_latin1(text);
    }
    text_append(text, "", 0);
    normalize(text);
    return true;
}

static bool has_short_lines(const char *path, const char *text, Error *error) {
    for (size_t number = 1; *text != '\0'; number++) {
        size_t length = (size_t)(strchrnul(text, '\n') - text);
        if (length > MAX_LINE_BYTES) {
            return error_set(error, "%s:%zu: the line has %zu bytes, and the limit is %zu", path,
                             number, length, MAX_LINE_BYTES);
        }
        text += length;
        if (*text == '\n') {
            text++;
        }
    }
    return true;
}

bool decode_file(const char *path, size_t limit, Text *text, Error *error) {
    if (!file_read(path, limit, text, error)) {
        return false;
    }
    if (!decode_text(text)) {
        text_free(text);
        return error_set(error, "%s is not a text file: it holds NUL bytes", path);
    }
    if (!has_short_lines(path, text->bytes, error)) {
        text_free(text);
        return false;
    }
    return true;
}
