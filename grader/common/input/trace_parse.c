/* Reads a trace file of any kit. It refuses a trace that even a correct allocator could fail.
 * Where a file is unclear, this does what that kit's own driver does, and warns. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/base/memory.h"
#include "common/base/numbering.h"
#include "common/input/config.h"
#include "common/input/decode.h"
#include "common/input/lines.h"
#include "common/input/trace.h"

#define MAX_TRACE_BYTES (256 * MIB)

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

/* In every kit's header, the third number is the count of requests. The first or the last number
 * may be the peak in bytes. */
enum {
    HEADER_HINT = 0,
    HEADER_COUNT = 2,
    HEADER_PEAK = 3
};

typedef enum {
    WARNING_WRONG_COUNT = 1,
    WARNING_NO_SIZE = 2,
    WARNING_NEVER_ALLOCATED = 4
} WarningKind;

typedef struct {
    Trace *trace;
    Lines lines;
    size_t heap_limit;
    size_t header[TRACE_HEADER_LINES];
    uint32_t count_line; /* 0 without a header */
    size_t last_size;
    unsigned warnings_given;
    uint32_t init_line; /* of the last 'i', which forgets every id */
    IdUse *uses;        /* by slot */
    size_t use_capacity;
    Numbering slots; /* of the ids, which may be any numbers */
} TraceParser;

/* Each kind of warning is given once for a file. */
static void warn(TraceParser *parser, WarningKind kind, const char *words) {
    if ((parser->warnings_given & kind) == 0) {
        text_add(&parser->trace->warnings, "warning: %s:%u: %s\n", parser->lines.path,
                 parser->lines.number, words);
    }
    parser->warnings_given |= kind;
}

static uint32_t slot_for(TraceParser *parser, size_t id) {
    uint32_t slot = numbering_of(&parser->slots, id);
    if (slot == parser->trace->slot_count) {
        trace_add_slot(parser->trace);
        parser->uses = reserve(parser->uses, &parser->use_capacity, slot + 1, sizeof(IdUse));
        parser->uses[slot] = (IdUse){ID_UNUSED, 0};
    }
    return slot;
}

static IdState state_after(const Request *request, IdState before, size_t heap_limit) {
    if (request->kind == REQUEST_FREE) {
        return ID_FREED;
    }
    if (request->size > heap_limit) {
        return before == ID_LIVE ? ID_LIVE : ID_NULL; /* It must fail, and change nothing. */
    }
    bool frees = request->kind == REQUEST_REALLOC && request->size == 0;
    return frees ? ID_NULL : ID_LIVE;
}

/* Follows what each id holds, and refuses a request that no program may make. */
static bool update_id_state(TraceParser *parser, Request *request, size_t id) {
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
    bool may_be_script = parser->count_line == 0 && parser->init_line == 0;
    if (request->kind == REQUEST_FREE && state == ID_UNUSED && may_be_script) {
        if (!has_extension(lines->path, ".script")) {
            warn(parser, WARNING_NEVER_ALLOCATED,
                 "this id was never allocated; every such free is read as free(NULL)");
        }
        request->slot = NULL_SLOT;
        return true;
    }
    if (request->kind == REQUEST_FREE && state == ID_UNUSED) {
        return lines_fail(lines, "id %zu is freed, but was never allocated%s", id,
                          parser->init_line != 0 ? " in this heap" : "");
    }
    *use = (IdUse){state_after(request, state, parser->heap_limit), parser->lines.number};
    return true;
}

static bool parse_field(const Lines *lines, const char *word, const char *what, size_t *value) {
    if (word == NULL) {
        return lines_fail(lines, "the %s is missing", what);
    }
    if (!parse_count(word, value)) {
        return lines_fail(lines, "the %s is '%.40s', but must be a whole number from 0 to 2^64 - 1",
                          what, word);
    }
    return true;
}

/* Our own traces make impossibly large requests to test for NULL. A giant trace expects such
 * requests to succeed, which the peak in its header shows. */
static bool refuse_giant(const TraceParser *parser, size_t bytes) {
    return lines_fail(&parser->lines, "this trace needs a heap of %zu bytes or more, %s", bytes,
                      bytes > LARGEST_HEAP_LIMIT
                          ? "which takes emulated memory; giant traces are not supported"
                          : "so raise heap_limit in course.ini");
}

static bool parse_size(TraceParser *parser, char **line, size_t *size) {
    const char *word = next_word(line);
    if (word == NULL && parser->count_line != 0 && parser->trace->slot_count > 1) {
        warn(parser, WARNING_NO_SIZE,
             "the size is missing; every such request repeats the last size");
    } else if (!parse_field(&parser->lines, word, "size", &parser->last_size)) {
        return false;
    }
    *size = parser->last_size;
    size_t stated_peak = larger(parser->header[HEADER_HINT], parser->header[HEADER_PEAK]);
    if (*size > parser->heap_limit && *size <= stated_peak) {
        return refuse_giant(parser, *size);
    }
    return true;
}

static bool parse_arguments(TraceParser *parser, Request *request, char **line) {
    const char *id_word = next_word(line);
    if (request->kind == REQUEST_FREE && id_word != NULL && strcmp(id_word, "-1") == 0) {
        return true;
    }
    size_t id = 0;
    if (!parse_field(&parser->lines, id_word, "id", &id)) {
        return false;
    }
    if (request->kind != REQUEST_FREE && !parse_size(parser, line, &request->size)) {
        return false;
    }
    request->slot = slot_for(parser, id);
    return update_id_state(parser, request, id);
}

/* Returns false if it is none of the words that may follow a size. */
static bool parse_option(Request *request, const char *word) {
    if (request->kind != REQUEST_MALLOC && request->kind != REQUEST_REALLOC) {
        return false;
    }
    if (strcasecmp(word, "nogrow") == 0) {
        request->no_growth = true;
    } else if (strcasecmp(word, "ifroom") == 0) {
        request->if_room = true;
    } else if (strcasecmp(word, "zeros") == 0) {
        request->filling = FILLING_ZEROS;
    } else if (strcasecmp(word, "headers") == 0) {
        request->filling = FILLING_HEADERS;
    } else {
        return false;
    }
    return true;
}

static bool parse_request(TraceParser *parser, char *line) {
    static const char letters[] = "afri"; /* in the order of RequestKind */
    const Lines *lines = &parser->lines;
    const char *word = next_word(&line);
    if (strcasecmp(word, "w") == 0) { /* Skipped: the judge writes to every payload anyway. */
        return parse_field(lines, next_word(&line), "id", &(size_t){0}) &&
               parse_field(lines, next_word(&line), "size", &(size_t){0});
    }
    const char *letter = strchr(letters, tolower((unsigned char)word[0]));
    if (letter == NULL || word[1] != '\0') {
        return lines_fail(lines,
                          "'%.40s' is no request; expected 'a ID BYTES', 'r ID BYTES', "
                          "'f ID' or 'i'",
                          word);
    }

    Request request = {.kind = (uint8_t)(letter - letters)};
    if (request.kind == REQUEST_INIT) {
        parser->init_line = lines->number;
        request.if_room = parser->trace->has_sparse_requests; /* Such a trace starts many heaps. */
    } else if (!parse_arguments(parser, &request, &line)) {
        return false;
    }
    for (const char *extra = next_word(&line); extra != NULL; extra = next_word(&line)) {
        if (!parse_option(&request, extra)) {
            return lines_fail(lines, "unexpected '%.40s' after the request", extra);
        }
    }
    trace_add(parser->trace, request, lines->number);
    return true;
}

/* Leaves `line` at the first request. */
static bool parse_header(TraceParser *parser, char **line) {
    Lines *lines = &parser->lines;
    size_t length = 0;
    for (*line = lines_next(lines);
         length < TRACE_HEADER_LINES && parse_count(*line, &parser->header[length]);
         *line = lines_next(lines)) {
        if (length == HEADER_COUNT) {
            parser->count_line = lines->number;
        }
        if (length == HEADER_PEAK && parser->header[HEADER_PEAK] > LARGEST_HEAP_LIMIT) {
            return refuse_giant(parser, parser->header[HEADER_PEAK]);
        }
        length++;
    }
    if (length == 0 || length == TRACE_HEADER_LINES) {
        return true;
    }
    return lines_fail(
        lines, "the header has %zu number%s, but needs 4: heap hint, ids, requests and weight",
        length, plural(length));
}

static void compare_counts(TraceParser *parser, size_t found) {
    size_t promised = parser->header[HEADER_COUNT];
    if (parser->count_line != 0 && promised != found) {
        const char *words =
            format("the header promises %zu request%s, but the file has %zu; %s", promised,
                   plural(promised), found,
                   promised > 0 && promised < found ? "those past that count are ignored"
                                                    : "they are all run");
        parser->lines.number = parser->count_line;
        warn(parser, WARNING_WRONG_COUNT, words);
    }
}

static bool parse_lines(TraceParser *parser) {
    Lines *lines = &parser->lines;
    char *line = NULL;
    if (!parse_header(parser, &line)) {
        return false;
    }
    size_t promised = parser->header[HEADER_COUNT];
    size_t found = 0;
    for (; line != NULL; line = lines_next(lines), found++) {
        bool is_surplus = promised > 0 && found >= promised;
        if (!is_surplus && !parse_request(parser, line)) {
            return false;
        }
    }
    compare_counts(parser, found);
    lines->number = (uint32_t)larger(lines->number, 1);
    if (parser->trace->length <= 1) {
        return lines_fail(lines, "the trace has no requests");
    }
    return true;
}

/* Counts the requests before parsing, so that a refusal costs little time and no more memory. */
static bool is_within_limit(const char *path, const char *text, Error *error) {
    size_t count = 0;
    for (bool at_start = true; *text != '\0'; text++) {
        if (at_start && isalpha((unsigned char)*text)) {
            count++;
        }
        at_start = *text == '\n' || (at_start && isspace((unsigned char)*text));
    }
    if (count > MAX_REQUESTS) {
        return error_set(error, "%s has %zu requests, and the limit is %d", path, count,
                         MAX_REQUESTS);
    }
    return true;
}

bool trace_parse(Trace *trace, const char *path, Text *text, size_t heap_limit, Error *error) {
    *trace = trace_start();
    TraceParser parser = {
        .trace = trace, .lines = lines_start(path, text, error), .heap_limit = heap_limit};
    bool ok = is_within_limit(path, text->bytes, error) && parse_lines(&parser);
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
