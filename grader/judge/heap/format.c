/* Makes the formats, and describes one in words. */
#include "judge/heap/format.h"

#include "common/base/memory.h"
#include "common/base/text.h"

Format format_blockinfo(size_t list_count, size_t alignment) {
    /* The list heads come first, and the first payload must be aligned. */
    size_t first_block = round_up((list_count + 1) * WORD, alignment) - WORD;
    Tags tags = {WORD, .has_preceding_bit = true};
    return (Format){FORMAT_BLOCKINFO, tags, first_block, SMALLEST_BLOCK,
                    .ignored_bits = (alignment - 1) & ~TAG_BITS};
}

Format format_own(FormatKind kind, Tags tags, size_t first_block, size_t alignment) {
    size_t spare_bits = (alignment - 1) & ~TAG_BITS;
    return (Format){kind, tags, first_block, larger(2 * tags.size, alignment),
                    .ignored_bits =
                        tags.has_preceding_bit ? spare_bits : spare_bits | PRECEDING_USED_BIT};
}

const char *format_in_words(const Format *assumed) {
    if (!format_is_own(assumed)) {
        return "";
    }
    return format("Your heap's format, as %s: %zu-byte headers, footers on %s blocks%s.",
                  assumed->kind == FORMAT_STATED ? "stated" : "the grader guessed it",
                  assumed->tags.size, assumed->tags.used_have_footers ? "all" : "free",
                  assumed->tags.has_preceding_bit ? ", and bit 1 for \"preceding used\"" : "");
}
