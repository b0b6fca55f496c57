/* Reads a trace file, and refuses one that no allocator could be blamed for failing. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/numbering.h"
#include "input/decode.h"
#include "input/lines.h"
#include "input/trace.h"

#define MAX_TRACE_BYTES (512 * MIB)

typedef enum {
    ID_UNUSED,
    ID_LIVE,
    ID_NULL, /* its last request must give NULL, so it can be freed or used anew */
    ID_FREED
} IdState;

typedef struct {
    IdState state;
    uint32_t since_line;
} IdUse;

typedef struct {
    Trace *trace;
    Lines lines;
    size_t heap_limit;
    uint32_t init_line; /* of the last 'i', which forgets every id */
    IdUse *uses;        /* by slot */
    size_t use_capacity;
    Numbering slots; /* of the ids, which may be any numbers */
} Parser;

static uint32_t slot_for(Parser *parser, size_t id) {
    uint32_t slot = numbering_of(&parser->slots, id);
    if (slot == parser->trace->slot_count) {
        trace_add_slot(parser->trace, id);
        parser->uses = reserve(parser->uses, &parser->use_capacity, slot + 1, sizeof(IdUse));
        parser->uses[slot] = (IdUse){ID_UNUSED, 0};
    }
    return slot;
}

static bool follow_id(Parser *parser, const Request *request, size_t id) {
    const Lines *lines = &parser->lines;
    IdUse *use = &parser->uses[request->slot];
    IdState state = use->since_line > parser->init_line ? use->state : ID_UNUSED;
    if (request->kind == REQUEST_MALLOC && state == ID_LIVE) {
        return lines_fail(lines, "id %zu is allocated again, but is still live from line %u", id,
                          use->since_line);
    }
    if (request->kind == REQUEST_FREE && state == ID_FREED) {
        return lines_fail(lines, "double free: id %zu was already freed on line %u", id,
                          use->since_line);
    }
    if (request->kind == REQUEST_FREE && state == ID_UNUSED) {
        return lines_fail(lines, "id %zu is freed, but was never allocated%s", id,
                          parser->init_line != 0 ? " in this heap" : "");
    }
    if (request->kind == REQUEST_FREE) {
        state = ID_FREED;
    } else if (request->size > parser->heap_limit) {
        state = state == ID_LIVE ? ID_LIVE : ID_NULL;
    } else {
        state = request->kind == REQUEST_REALLOC && request->size == 0 ? ID_NULL : ID_LIVE;
    }
    *use = (IdUse){state, parser->lines.number};
    return true;
}

static bool parse_number(const Lines *lines, const char *word, const char *what, size_t *value) {
    if (word == NULL) {
        return lines_fail(lines, "the %s is missing", what);
    }
    return parse_count(word, value) ||
           lines_fail(lines, "the %s is '%.40s', but must be a whole number from 0 to 2^64 - 1",
                      what, word);
}

static bool parse_arguments(Parser *parser, Request *request, char **line) {
    const char *id_word = next_word(line);
    if (request->kind == REQUEST_FREE && id_word != NULL && strcmp(id_word, "-1") == 0) {
        return true;
    }
    size_t id = 0;
    if (!parse_number(&parser->lines, id_word, "id", &id) ||
        (request->kind != REQUEST_FREE &&
         !parse_number(&parser->lines, next_word(line), "size", &request->size))) {
        return false;
    }
    if (request->kind != REQUEST_FREE && strcasecmp(trim(*line), "nogrow") == 0) {
        request->no_growth = true;
        next_word(line);
    }
    request->slot = slot_for(parser, id);
    return follow_id(parser, request, id);
}

static bool parse_request(Parser *parser, char *line) {
    static const char letters[] = "afri"; /* in the order of RequestKind */
    const Lines *lines = &parser->lines;
    const char *word = next_word(&line);
    const char *letter = strchr(letters, tolower((unsigned char)word[0]));
    if (letter == NULL || word[1] != '\0') {
        return lines_fail(lines,
                          "'%.40s' is no request; expected 'a ID BYTES', 'r ID BYTES', "
                          "'f ID' or 'i'",
                          word);
    }
    if (parser->trace->length > MAX_REQUESTS) {
        return lines_fail(lines, "a trace may have at most %d requests", MAX_REQUESTS);
    }
    Request request = {.kind = (uint8_t)(letter - letters)};
    if (request.kind == REQUEST_INIT) {
        parser->init_line = lines->number;
    } else if (!parse_arguments(parser, &request, &line)) {
        return false;
    }
    const char *extra = next_word(&line);
    if (extra != NULL) {
        return lines_fail(lines, "unexpected '%.40s' after the request", extra);
    }
    trace_add(parser->trace, request, lines->number);
    return true;
}

static bool parse_lines(Parser *parser) {
    Lines *lines = &parser->lines;
    size_t header[TRACE_HEADER_LINES] = {0};
    size_t header_length = 0;
    uint32_t count_line = 0;
    char *line = lines_next(lines);
    while (header_length < TRACE_HEADER_LINES && parse_count(line, &header[header_length])) {
        count_line = ++header_length == 3 ? lines->number : count_line;
        line = lines_next(lines);
    }
    if (header_length != 0 && header_length != TRACE_HEADER_LINES) {
        return lines_fail(lines,
                          "the header has %zu number%s, but needs 4: heap hint, ids, "
                          "requests and weight",
                          header_length, plural(header_length));
    }
    for (; line != NULL; line = lines_next(lines)) {
        if (!parse_request(parser, line)) {
            return false;
        }
    }
    size_t count = parser->trace->length - 1;
    if (header_length != 0 && header[2] != count) {
        lines->number = count_line;
        return lines_fail(lines, "the header promises %zu request%s, but the file has %zu",
                          header[2], plural(header[2]), count);
    }
    lines->number = (uint32_t)larger(lines->number, 1);
    return count > 0 || lines_fail(lines, "the trace has no requests");
}

bool trace_parse(Trace *trace, const char *path, Text *text, size_t heap_limit, Error *error) {
    *trace = trace_start();
    Parser parser = {
        .trace = trace, .lines = lines_start(path, text, error), .heap_limit = heap_limit};
    bool ok = parse_lines(&parser);
    free(parser.uses);
    numbering_free(&parser.slots);
    return ok;
}

bool trace_read(Trace *trace, const char *path, size_t heap_limit, Error *error) {
    Text text;
    bool ok = decode_file(path, MAX_TRACE_BYTES, &text, error) &&
              trace_parse(trace, path, &text, heap_limit, error);
    text_free(&text);
    return ok;
}
