/* Reads course.ini into a Config, and checks its values. */
#include "common/input/config.h"

#include <assert.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/base/memory.h"
#include "common/input/decode.h"
#include "common/input/lines.h"
#include "common/input/tokens.h"

#define MOST_DEFINES 16

const char *const part_names[] = {"correctness", "utilization", "speed",  "realloc",
                                  "checker",     "bad_frees",   "calloc", NULL};

typedef struct ValueType {
    bool (*parse)(const struct ValueType *type, const char *value, void *field);
    const char *expected;
    double least, most;
    const char *words[6]; /* for a choice, in the order of its enum, and then NULL */
} ValueType;

typedef struct {
    const char *name;
    const ValueType *type;
    size_t field;
} Key;

static bool parse_choice(const ValueType *type, const char *value, void *field) {
    int choice = find_word(value, type->words);
    if (choice >= 0) {
        *(unsigned *)field = (unsigned)choice;
    }
    return choice >= 0;
}

/* Reads plain decimals only: strtod alone would take "nan", "0x10" and "-0". */
static bool read_number(const char *value, double *number, const char **unit) {
    char *end = NULL;
    *number = strtod(value, &end);
    *unit = end + strspn(end, " \t");
    return end != value && end == value + strspn(value, "0123456789.");
}

static bool in_range(const ValueType *type, double number) {
    return number >= type->least && number <= type->most;
}

static bool parse_number(const ValueType *type, const char *value, void *field) {
    const char *unit = NULL;
    return read_number(value, field, &unit) && *unit == '\0' && in_range(type, *(double *)field);
}

static bool parse_share(const ValueType *type, const char *value, void *field) {
    double *share = field;
    const char *unit = NULL;
    if (!read_number(value, share, &unit) || (*unit != '\0' && strcmp(unit, "%") != 0)) {
        return false;
    }
    if (*unit == '%') {
        *share /= 100;
    }
    return in_range(type, *share);
}

static bool parse_bytes(const ValueType *type, const char *value, void *field) {
    static const char *const units[] = {"", "KiB", "MiB", "GiB"};
    double number = 0;
    const char *unit = NULL;
    if (!read_number(value, &number, &unit) || strchr(value, '.') != NULL) {
        return false;
    }
    for (size_t power = 0; power < COUNT_OF(units); power++) {
        double bytes = number * (double)((size_t)1 << 10 * power);
        if (strcasecmp(unit, units[power]) == 0 && in_range(type, bytes)) {
            *(size_t *)field = (size_t)bytes;
            return true;
        }
    }
    return false;
}

static bool parse_least_or_most(const ValueType *type, const char *value, void *field) {
    return parse_bytes(type, value, field) && *(size_t *)field % (size_t)type->least == 0;
}

static bool parse_paths(const ValueType *type, const char *value, void *field) {
    if (!in_range(type, (double)strlen(value))) {
        return false;
    }
    memcpy(field, value, strlen(value) + 1);
    return true;
}

static bool parse_heap_format(const ValueType *type, const char *value, void *field) {
    (void)type;
    StatedTags *stated = field;
    stated->is_stated = strcasecmp(value, "guess") != 0;
    return !stated->is_stated || tags_parse(&stated->tags, value);
}

static bool is_define(const char *word) {
    Token name = token_at(word);
    bool is_name = name.start == word && token_is_word(name) && !isdigit((unsigned char)word[0]);
    return is_name && (word[name.length] == '\0' || word[name.length] == '=');
}

static bool parse_defines(const ValueType *type, const char *value, void *field) {
    char *rest = copy_string(value);
    size_t count = 0;
    bool ok = true;
    for (const char *word = next_word(&rest); word != NULL; word = next_word(&rest)) {
        ok &= is_define(word);
        count++;
    }
    return ok && count <= MOST_DEFINES && parse_paths(type, value, field);
}

/* Reads "NAME 85% 0.4". The name may have spaces. */
static bool parse_rival(char *entry, Rival *rival) {
    char *speed = strrchr(entry, ' ');
    if (speed == NULL) {
        return false;
    }
    *speed++ = '\0';
    char *utilization = strrchr(trim(entry), ' ');
    if (utilization == NULL) {
        return false;
    }
    *utilization++ = '\0';
    snprintf(rival->name, sizeof rival->name, "%s", trim(entry));
    const char *percent = NULL;
    const char *rest = NULL;
    bool ok = read_number(utilization, &rival->utilization, &percent) &&
              read_number(speed, &rival->speed, &rest);
    rival->utilization /= 100;
    return ok && strcmp(percent, "%") == 0 && *rest == '\0';
}

static bool parse_rivals(const ValueType *type, const char *value, void *field) {
    (void)type;
    Rivals *rivals = field;
    char *rest = copy_string(value);
    bool ok = true;
    rivals->count = 0;
    while (ok && rest != NULL && *rest != '\0') {
        char *entry = trim(strsep(&rest, ","));
        ok = rivals->count < COUNT_OF(rivals->items) &&
             parse_rival(entry, &rivals->items[rivals->count++]);
    }
    return ok;
}

/* Reads "style 10, questions 10". */
static bool parse_manual(const ValueType *type, const char *value, void *field) {
    ManualParts *parts = field;
    parts->count = 0;
    for (int length = 0; *value != '\0'; value += length + strspn(value + length, ", ")) {
        char points[16];
        ManualPart part;
        bool is_read = sscanf(value, " %31[a-zA-Z_] %15[^, ]%n", part.name, points, &length) == 2 &&
                       parse_number(type, points, &part.points);
        for (char *letter = part.name; is_read && *letter != '\0'; letter++) {
            *letter = (char)tolower(*letter);
        }
        bool is_new = is_read && find_word(part.name, part_names) < 0;
        for (size_t i = 0; is_new && i < parts->count; i++) {
            is_new = strcmp(parts->items[i].name, part.name) != 0;
        }
        if (!is_new || parts->count == COUNT_OF(parts->items)) {
            return false;
        }
        parts->items[parts->count++] = part;
    }
    return true;
}

static const ValueType manual_list = {
    parse_manual, "up to 8 parts like 'style 10, questions 10', each with a new name of one word",
    .least = 0.01, .most = 1e4};
static const ValueType few_words = {parse_paths, "under 200 bytes", .most = 199};
static const ValueType layout = {parse_choice, "blockinfo or any", .words = {"blockinfo", "any"}};
static const ValueType coalescing = {parse_choice, "immediate or deferred",
                                     .words = {"immediate", "deferred"}};
static const ValueType fit = {parse_choice, "any, first, next, best or worst",
                              .words = {"any", "first", "next", "best", "worst"}};
static const ValueType list_order = {parse_choice, "any, lifo or address",
                                     .words = {"any", "lifo", "address"}};
static const ValueType split = {parse_choice, "any, low or high", .words = {"any", "low", "high"}};
static const ValueType reaction = {parse_choice, "off, ignore or abort",
                                   .words = {"off", "ignore", "abort"}};
static const ValueType method = {parse_choice, "timed or counted", .words = {"timed", "counted"}};
static const ValueType address = {parse_choice, "high or low", .words = {"high", "low"}};
static const ValueType fresh = {parse_choice, "junk or zeros", .words = {"junk", "zeros"}};
static const ValueType on_or_off = {parse_choice, "on or off", .words = {"off", "on"}};
static const ValueType file_name = {parse_paths, "the name of a file", .least = 1,
                                    .most = TRACE_LIST_SIZE - 1};
static const ValueType alignment = {parse_least_or_most, "8 or 16", .least = 8, .most = 16};
static const ValueType heap_format = {.parse = parse_heap_format,
                                      .expected = "guess, " TAGS_EXPECTED};
static const ValueType pointer_size = {parse_least_or_most, "4 or 8", .least = 4, .most = 8};
static const ValueType define_list = {parse_defines, "up to 16 words like NDEBUG or CLASSES=20",
                                      .most = TRACE_LIST_SIZE - 1};
static const ValueType file_list = {parse_paths, "files, in under 2048 bytes",
                                    .most = TRACE_LIST_SIZE - 1};
static const ValueType heap_size = {parse_bytes, "a whole size from 1 MiB to 4 GiB, like 128 MiB",
                                    .least = MIB, .most = LARGEST_HEAP_LIMIT};
static const ValueType data_size = {parse_bytes, "a whole size up to 1 GiB, like 256 or 4 KiB",
                                    .most = GIB};
static const ValueType seconds = {parse_number, "a number of seconds from 0.1 to 3600",
                                  .least = 0.1, .most = 3600};
static const ValueType points = {parse_number, "a number from 0 to 10000, like 12.5", .most = 1e4};
static const ValueType share = {parse_share, "a share from 0% to 100%, like 75% or 0.75",
                                .most = 1};
static const ValueType ratio = {parse_number, "a ratio from 0.0001 to 100, like 0.25",
                                .least = 1e-4, .most = 100};
static const ValueType trace_list = {parse_paths, "files and folders, in under 2048 bytes",
                                     .most = TRACE_LIST_SIZE - 1};
static const ValueType rival_list = {
    .parse = parse_rivals,
    .expected = "up to 4 entries like 'best fit 80% 0.1', with commas between"};

#define FIELD(name) offsetof(Config, name)

static const Key keys[] = {
    {"title", &few_words, FIELD(title)},
    {"revision", &few_words, FIELD(revision)},
    {"layout", &layout, FIELD(layout)},
    {"heap_format", &heap_format, FIELD(heap_format)},
    {"alignment", &alignment, FIELD(alignment)},
    {"pointer_size", &pointer_size, FIELD(pointer_size)},
    {"coalescing", &coalescing, FIELD(coalescing)},
    {"fit", &fit, FIELD(fit)},
    {"list_order", &list_order, FIELD(list_order)},
    {"split", &split, FIELD(split)},
    {"heap_limit", &heap_size, FIELD(heap_limit)},
    {"heap_address", &address, FIELD(heap_address)},
    {"fresh_memory", &fresh, FIELD(fresh_memory)},
    {"static_limit", &data_size, FIELD(static_limit)},
    {"time_limit", &seconds, FIELD(time_limit)},
    {"defines", &define_list, FIELD(defines)},
    {"course_files", &file_list, FIELD(course_files)},
    {"own_mm_h", &on_or_off, FIELD(own_mm_h)},
    {"checked_traces", &trace_list, FIELD(checked_traces)},
    {"scored_traces", &trace_list, FIELD(scored_traces)},
    {"realloc", &on_or_off, FIELD(realloc)},
    {"checker", &on_or_off, FIELD(checker)},
    {"bad_frees", &reaction, FIELD(bad_frees)},
    {"calloc", &on_or_off, FIELD(calloc)},
    {"checkpoint", &on_or_off, FIELD(checkpoint)},
    {"reference", &file_name, FIELD(reference)},
    {"correctness_points", &points, FIELD(correctness_points)},
    {"situation_share", &share, FIELD(situation_share)},
    {"utilization_points", &points, FIELD(utilization_points)},
    {"utilization_zero", &share, FIELD(utilization.zero)},
    {"utilization_full", &share, FIELD(utilization.full)},
    {"speed", &method, FIELD(speed_method)},
    {"speed_points", &points, FIELD(speed_points)},
    {"speed_zero", &ratio, FIELD(speed.zero)},
    {"speed_full", &ratio, FIELD(speed.full)},
    {"speed_needs_utilization", &share, FIELD(speed_needs_utilization)},
    {"realloc_points", &points, FIELD(realloc_points)},
    {"realloc_utilization_zero", &share, FIELD(realloc_utilization.zero)},
    {"realloc_utilization_full", &share, FIELD(realloc_utilization.full)},
    {"realloc_speed_zero", &ratio, FIELD(realloc_speed.zero)},
    {"realloc_speed_full", &ratio, FIELD(realloc_speed.full)},
    {"checker_points", &points, FIELD(checker_points)},
    {"bad_frees_points", &points, FIELD(bad_frees_points)},
    {"calloc_points", &points, FIELD(calloc_points)},
    {"checkpoint_points", &points, FIELD(checkpoint_points)},
    {"manual", &manual_list, FIELD(manual)},
    {"extra_credit", &few_words, FIELD(extra_credit)},
    {"compare_with", &rival_list, FIELD(rivals)},
};

/* Headings only organise the file: every key is unique, and may stand under any of them. */
static const char *const headings[] = {"[heap]", "[rules]", "[traces]", "[score]", NULL};

/* A stored config may still have these. */
static bool is_retired(const char *name) {
    return strcasecmp(name, "speed_floor") == 0 || strcasecmp(name, "checker_any_layout") == 0;
}

static const Key *find_key(const char *name) {
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (strcasecmp(keys[i].name, name) == 0) {
            return &keys[i];
        }
    }
    return NULL;
}

bool config_set(Config *config, const char *name, const char *value, Error *error) {
    const Key *key = find_key(name);
    if (key == NULL) {
        return error_set(error, "unknown key '%.80s'; grader/course.ini lists them all", name);
    }
    if (!key->type->parse(key->type, value, (char *)config + key->field)) {
        return error_set(error, "%s is '%.80s', but must be %s", key->name, value,
                         key->type->expected);
    }
    return true;
}

double config_points(const Config *config, size_t part) {
    const double points[] = {config->correctness_points, config->utilization_points,
                             config->speed_points,       config->realloc_points,
                             config->checker_points,     config->bad_frees_points,
                             config->calloc_points};
    return points[part];
}

bool config_is_extra(const Config *config, const char *part) {
    return tokens_find_like(config->extra_credit, NULL, part).length > 0;
}

double config_total_points(const Config *config) {
    double total = 0;
    for (size_t part = 0; part_names[part] != NULL; part++) {
        total += config_is_extra(config, part_names[part]) ? 0 : config_points(config, part);
    }
    return total;
}

static bool extra_credit_names_parts(const Config *config) {
    for (Token name = token_at(config->extra_credit); name.length > 0; name = token_after(name)) {
        bool is_known = token_is(name, ",");
        for (size_t i = 0; part_names[i] != NULL; i++) {
            is_known |= token_is_like(name, part_names[i]);
        }
        for (size_t i = 0; i < config->manual.count; i++) {
            is_known |= token_is_like(name, config->manual.items[i].name);
        }
        if (!is_known) {
            return false;
        }
    }
    return true;
}

const char *config_word(const Config *config, const char *name) {
    const Key *key = find_key(name);
    assert(key != NULL && key->type->parse == parse_choice);
    return key->type->words[*(const unsigned *)((const char *)config + key->field)];
}

bool config_has_policy(const Config *config) {
    return config->fit != FIT_ANY || config->list_order != LIST_ORDER_ANY ||
           config->split != SPLIT_ANY;
}

bool config_lacks_scales(const Config *config, const Config *defaults) {
    bool is_measured =
        config->utilization_points + config->speed_points + config->realloc_points > 0;
    bool is_rescaled = config->utilization.full != defaults->utilization.full ||
                       config->speed.full != defaults->speed.full ||
                       config->realloc_speed.full != defaults->realloc_speed.full;
    bool adds_policy = config_has_policy(config) && !config_has_policy(defaults);
    return adds_policy && is_measured && !is_rescaled;
}

const char *config_conflict(const Config *config) {
    if (config_total_points(config) == 0) {
        return "every part of the score is worth 0 points, or is extra credit";
    }
    if (!extra_credit_names_parts(config)) {
        return "extra_credit takes the names of parts, such as realloc, or one from manual";
    }
    if (config->heap_address == HEAP_LOW && config->heap_limit > LOW_HEAP_LIMIT) {
        return "with heap_address = low or pointer_size = 4, heap_limit can be 1 GiB at most";
    }
    if (config->pointer_size == 4 && config->layout != LAYOUT_ANY) {
        return "pointer_size = 4 needs layout = any. A BlockInfo heap has words of 8 bytes";
    }
    if (!config_has_policy(config)) {
        return NULL;
    }
    if (config->layout != LAYOUT_BLOCKINFO || config->coalescing != COALESCING_IMMEDIATE) {
        return "fit, list_order and split need layout = blockinfo and coalescing = immediate";
    }
    if (config->situation_share == 0) {
        return "fit, list_order and split count in the situations, so situation_share cannot be 0";
    }
    return NULL;
}

static char *unquote(char *value) {
    size_t length = strlen(value);
    bool opens_a_quote = value[0] == '"' || value[0] == '\'';
    if (opens_a_quote && length >= 2 && value[length - 1] == value[0]) {
        value[length - 1] = '\0';
        return value + 1;
    }
    return value;
}

static bool parse_setting(Config *config, const Lines *lines, char *line, uint32_t set_on[]) {
    char *equals = strchr(line, '=');
    if (equals == NULL) {
        return lines_fail(lines, "expected 'key = value', but found '%.80s'", line);
    }
    *equals = '\0';
    const char *name = trim(line);
    if (is_retired(name)) {
        config->has_retired_key = true;
        return true;
    }
    Error cause;
    if (!config_set(config, name, unquote(trim(equals + 1)), &cause)) {
        return lines_fail(lines, "%s", cause.text);
    }
    uint32_t *earlier = &set_on[find_key(name) - keys];
    if (*earlier != 0) {
        return lines_fail(lines, "%s is already set on line %u", name, *earlier);
    }
    *earlier = lines->number;
    return true;
}

/* In `keys`, each scale's _full directly follows its _zero. */
static bool check_scales(const Config *config, Lines *lines, const uint32_t set_on[]) {
    for (size_t i = 0; i + 1 < COUNT_OF(keys); i++) {
        if (!ends_with(keys[i].name, "_zero")) {
            continue;
        }
        const Scale *scale = (const void *)((const char *)config + keys[i].field);
        if (scale->zero >= scale->full) {
            lines->number = (uint32_t)larger(set_on[i], set_on[i + 1]);
            return lines_fail(lines, "%s (%g) must be below %s (%g)", keys[i].name, scale->zero,
                              keys[i + 1].name, scale->full);
        }
    }
    return true;
}

void config_apply_switches(Config *config) {
    if (config->pointer_size == 4) {
        config->heap_address = HEAP_LOW;
    }
    if (config->checkpoint == SWITCH_ON && config->checkpoint_points > 0) {
        config->correctness_points = config->checkpoint_points;
        config->realloc = SWITCH_OFF;
        config->manual.count = 0;
        config->extra_credit[0] = '\0';
    }
    if (config->checkpoint == SWITCH_ON) {
        config->utilization_points = config->speed_points = 0;
    }
    if (config->checkpoint == SWITCH_ON || config->realloc == SWITCH_OFF) {
        config->realloc_points = 0;
    }
    if (config->checkpoint == SWITCH_ON || config->bad_frees == BAD_FREES_OFF) {
        config->bad_frees_points = 0;
    }
    if (config->checkpoint == SWITCH_ON || config->calloc == SWITCH_OFF) {
        config->calloc_points = 0;
    }
    bool unexamined = config->layout == LAYOUT_ANY;
    if (config->checkpoint == SWITCH_ON || config->checker == SWITCH_OFF || unexamined) {
        config->checker_points = 0;
    }
}

Config config_narrowed(const Config *config) {
    Config narrow = *config;
    narrow.pointer_size = 4;
    narrow.layout = LAYOUT_ANY;
    narrow.heap_limit = smaller(config->heap_limit, LOW_HEAP_LIMIT);
    config_apply_switches(&narrow);
    return narrow;
}

static bool parse_line(Config *config, const Lines *lines, char *line, uint32_t set_on[]) {
    *strchrnul(line, ';') = '\0';
    line = trim(line);
    if (*line == '\0' || find_word(line, headings) >= 0) {
        return true;
    }
    if (*line == '[') {
        return lines_fail(
            lines, "unknown heading %.80s; there are [heap], [rules], [traces] and [score]", line);
    }
    return parse_setting(config, lines, line, set_on);
}

bool config_parse(Config *config, const Config *defaults, const char *path, Text *text,
                  Error *error) {
    *config = defaults != NULL ? *defaults : (Config){0};
    uint32_t set_on[COUNT_OF(keys)] = {0};
    Lines lines = lines_start(path, text, error);
    for (char *line = lines_next(&lines); line != NULL; line = lines_next(&lines)) {
        if (!parse_line(config, &lines, line, set_on)) {
            return false;
        }
    }
    for (size_t i = 0; defaults == NULL && i < COUNT_OF(keys); i++) {
        if (set_on[i] == 0) {
            return error_set(error,
                             "%s holds every default, but lacks the key %s. Restore that file, and "
                             "give your own as CONFIG",
                             path, keys[i].name);
        }
    }
    return check_scales(config, &lines, set_on);
}

bool config_load(Config *config, const Config *defaults, const char *path, Error *error) {
    Text text;
    bool ok =
        decode_file(path, MIB, &text, error) && config_parse(config, defaults, path, &text, error);
    text_free(&text);
    return ok;
}
