/* Implements the part of wasm.h that reads and writes bytes and numbers. */
#include "common/base/wasm.h"

#include <string.h>

/* Each byte of a number holds seven of its bits, and says whether more follow. */
#define LOW_BITS 0x7f
#define MORE_FOLLOW 0x80
#define SIGN_BIT 0x40

size_t bytes_left(Bytes bytes) {
    return (size_t)(bytes.end - bytes.at);
}

unsigned take_byte(Bytes *bytes) {
    if (bytes->at == bytes->end) {
        bytes->is_damaged = true;
        return 0;
    }
    return (unsigned char)*bytes->at++;
}

uint64_t take_number(Bytes *bytes) {
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        unsigned byte = take_byte(bytes);
        number |= (uint64_t)(byte & LOW_BITS) << shift;
        if ((byte & MORE_FOLLOW) == 0) {
            return number;
        }
    }
    bytes->is_damaged = true;
    return 0;
}

size_t take_count(Bytes *bytes) {
    uint64_t count = bytes->at != NULL ? take_number(bytes) : 0;
    if (count > bytes_left(*bytes)) {
        bytes->is_damaged = true;
        return 0;
    }
    return count;
}

Bytes take_block(Bytes *bytes) {
    size_t length = take_count(bytes);
    Bytes block = {bytes->at, bytes->at + length, false};
    bytes->at = block.end;
    return block;
}

Bytes find_subsection(Bytes section, unsigned kind) {
    while (bytes_left(section) > 0 && !section.is_damaged) {
        unsigned found = take_byte(&section);
        Bytes subsection = take_block(&section);
        if (found == kind) {
            return subsection;
        }
    }
    return (Bytes){0};
}

bool bytes_are(Bytes bytes, const char *string) {
    return bytes_left(bytes) == strlen(string) && memcmp(bytes.at, string, strlen(string)) == 0;
}

void put_byte(Text *out, unsigned byte) {
    text_append(out, &(unsigned char){(unsigned char)byte}, 1);
}

void put_number(Text *out, uint64_t number) {
    for (; number > LOW_BITS; number >>= 7) {
        put_byte(out, (number & LOW_BITS) | MORE_FOLLOW);
    }
    put_byte(out, (unsigned)number);
}

void put_signed(Text *out, int64_t number) {
    for (; number < -SIGN_BIT || number >= SIGN_BIT; number >>= 7) {
        put_byte(out, (number & LOW_BITS) | MORE_FOLLOW);
    }
    put_byte(out, number & LOW_BITS);
}

void put_bytes(Text *out, Bytes bytes) {
    text_append(out, bytes.at, bytes_left(bytes));
}

void put_block(Text *out, Text *block) {
    put_number(out, block->length);
    text_append(out, text_string(block), block->length);
    text_free(block);
}
