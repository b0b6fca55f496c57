/* Any text is a trace or an error. What is a trace can be written, and read again. */
#include "common/input/trace.h"
#include "common/base/memory.h"
#include "common/input/config.h"
#include "common/input/decode.h"
#include "fuzz.h"

static void read_again(const Trace *trace) {
    Text text = {0};
    Trace again;
    Error error;
    trace_write_requests(trace, &text);
    bool is_read = trace_parse(&again, "again", &text, MIB, &error);
    assert(is_read && again.length == trace->length);
    trace_free(&again);
    text_free(&text);
}

int fuzz_one(const uint8_t *data, size_t size) {
    Text text = text_from(data, size);
    Trace trace = {0};
    Error error;
    if (decode_text(&text, "", &error) && trace_parse(&trace, "fuzz.rep", &text, MIB, &error)) {
        trace_fits(&trace, "fuzz.rep", MIB, &error);
        read_again(&trace);
    }
    trace_free(&trace);
    text_free(&text);
    free_kept_strings();
    return 0;
}
