/* course.ini: the heap's rules, which traces count, and the rubric. */
#pragma once

#include "common/base/text.h"
#include "common/input/tags.h"

typedef enum {
    LAYOUT_BLOCKINFO,
    LAYOUT_ANY
} Layout;

typedef enum {
    COALESCING_IMMEDIATE,
    COALESCING_DEFERRED
} Coalescing;

typedef enum {
    SPEED_TIMED,
    SPEED_COUNTED
} SpeedMethod;

typedef enum {
    SWITCH_OFF,
    SWITCH_ON
} Switch;

typedef enum {
    HEAP_HIGH,
    HEAP_LOW
} HeapAddress;

typedef enum {
    FRESH_JUNK,
    FRESH_ZEROS
} FreshMemory;

typedef enum {
    FIT_ANY,
    FIT_FIRST,
    FIT_NEXT,
    FIT_BEST,
    FIT_WORST
} Fit;

typedef enum {
    LIST_ORDER_ANY,
    LIST_ORDER_LIFO,
    LIST_ORDER_ADDRESS
} ListOrder;

typedef enum {
    SPLIT_ANY,
    SPLIT_LOW,
    SPLIT_HIGH
} Split;

typedef enum {
    BAD_FREES_OFF,
    BAD_FREES_IGNORE,
    BAD_FREES_ABORT
} BadFrees;

typedef struct {
    bool is_stated;
    Tags tags;
} StatedTags;

/* A measurement at or below `zero` earns nothing; at or above `full`, everything. */
typedef struct {
    double zero, full;
} Scale;

#define LARGEST_HEAP_LIMIT ((size_t)4 << 30)
#define LOW_HEAP_LIMIT ((size_t)1 << 30)

enum {
    TRACE_LIST_SIZE = 2048
};

/* An allocator that a file with full marks is compared with. It changes no score. */
typedef struct {
    char name[48];
    double utilization, speed;
} Rival;

typedef struct {
    Rival items[4];
    size_t count;
} Rivals;

/* A part of the grade that staff mark by hand. */
typedef struct {
    char name[32];
    double points;
} ManualPart;

typedef struct {
    ManualPart items[8];
    size_t count;
} ManualParts;

/* The parts that the grader scores, and then NULL. */
extern const char *const part_names[];

typedef struct {
    char title[TRACE_LIST_SIZE], revision[TRACE_LIST_SIZE];
    Layout layout;
    StatedTags heap_format; /* for layout = any */
    Coalescing coalescing;
    Fit fit;
    ListOrder list_order;
    Split split;
    BadFrees bad_frees;
    HeapAddress heap_address;
    FreshMemory fresh_memory;
    SpeedMethod speed_method;
    Switch realloc, checker, checkpoint, own_mm_h, calloc;
    size_t alignment, pointer_size;
    size_t heap_limit;
    size_t static_limit;
    double time_limit; /* CPU seconds for one replay of one trace */

    char checked_traces[TRACE_LIST_SIZE];
    char scored_traces[TRACE_LIST_SIZE];
    char reference[TRACE_LIST_SIZE];
    char course_files[TRACE_LIST_SIZE];
    char defines[TRACE_LIST_SIZE];

    double correctness_points, utilization_points, speed_points, realloc_points, checker_points;
    double bad_frees_points, calloc_points, checkpoint_points;
    ManualParts manual;
    char extra_credit[TRACE_LIST_SIZE];
    Scale utilization, speed, realloc_utilization, realloc_speed;
    double situation_share, speed_needs_utilization;
    Rivals rivals;
    bool has_retired_key;
} Config;

/* A key that is left out is as in `defaults`. The kit's own course.ini is read with NULL for that,
 * and must have every key. Modifies `text`. `path` is only for messages. */
bool config_parse(Config *config, const Config *defaults, const char *path, Text *text,
                  Error *error);

bool config_load(Config *config, const Config *defaults, const char *path, Error *error);

/* Overrides one key, as the command line does. */
bool config_set(Config *config, const char *key, const char *value, Error *error);

/* Takes the points from the parts that are switched off, and gives 4-byte pointers a low heap. Call
 * it once every key is set. */
void config_apply_switches(Config *config);

/* The same rules for a 32-bit program, in any layout. */
Config config_narrowed(const Config *config);

/* The points of a part, by its place in part_names. */
double config_points(const Config *config, size_t part);

/* Whether the part of this name is left out of the total. */
bool config_is_extra(const Config *config, const char *part);

bool config_has_policy(const Config *config);

/* A policy limits utilization and speed, so the default scales do not suit it. */
bool config_lacks_scales(const Config *config, const Config *defaults);

/* Why the keys do not go together, or NULL. */
const char *config_conflict(const Config *config);

/* What a file would say for this key, which must be a choice among words. */
const char *config_word(const Config *config, const char *name);

double config_total_points(const Config *config);
