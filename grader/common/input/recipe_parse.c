/* Turns a recipe's text into pools and steps. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/base/memory.h"
#include "common/input/decode.h"
#include "common/input/lines.h"
#include "common/input/recipe.h"

typedef struct {
    Recipe *recipe;
    Lines lines;
    size_t open[MAX_NESTING]; /* the steps that still wait for their 'end' */
    size_t depth;
} Parser;

static bool parse_range(const Parser *parser, char *word, Range *range) {
    if (word == NULL) {
        return lines_fail(&parser->lines, "a number is missing");
    }
    range->percent = ends_with(word, "%");
    if (range->percent) {
        word[strlen(word) - 1] = '\0';
    }
    char *dots = strstr(word, "..");
    const char *high = word;
    if (dots != NULL) {
        *dots = '\0';
        high = dots + strlen("..");
    }
    bool has_numbers = parse_count(word, &range->low) && parse_count(high, &range->high);
    if (!has_numbers || range->low > range->high || range->high > GIB) {
        return lines_fail(&parser->lines, "expected a number up to 2^30 or a rising range of "
                                          "them, like 40 or 16..64");
    }
    return true;
}

static size_t find_pool(const Recipe *recipe, const char *name) {
    size_t pool = 0;
    while (pool < recipe->pool_count && strcmp(recipe->pools[pool].name, name) != 0) {
        pool++;
    }
    return pool;
}

static bool parse_pool(Parser *parser, char **line) {
    static const char *const shapes[] = {"fixed", "uniform", "skewed", NULL};
    Recipe *recipe = parser->recipe;
    const Lines *lines = &parser->lines;
    Pool pool = {.name = next_word(line)};
    int shape = find_word(next_word(line), shapes);
    if (pool.name == NULL || shape < 0) {
        return lines_fail(lines, "expected 'pool NAME' and then fixed, uniform or skewed");
    }
    if (find_pool(recipe, pool.name) < recipe->pool_count) {
        return lines_fail(lines, "there already is a pool '%.40s'", pool.name);
    }
    if (recipe->pool_count == MAX_POOLS) {
        return lines_fail(lines, "a recipe may have at most %d pools", MAX_POOLS);
    }
    pool.shape = (SizeShape)shape;
    if (pool.shape == SIZES_FIXED &&
        !parse_count_between(next_word(line), 1, MAX_POOL_SIZES, &pool.size_count)) {
        return lines_fail(lines, "'fixed' takes how many sizes (1 to %d), then their range",
                          MAX_POOL_SIZES);
    }
    if (!parse_range(parser, next_word(line), &pool.sizes)) {
        return false;
    }
    if (pool.sizes.low == 0 || pool.sizes.percent) {
        return lines_fail(lines, "sizes are in bytes, from 1 up");
    }
    recipe->pools[recipe->pool_count++] = pool;
    return true;
}

static bool parse_scale(Parser *parser, char **line) {
    Range *scale = &parser->recipe->scale;
    if (scale->percent) {
        return lines_fail(&parser->lines, "a recipe has only one scale");
    }
    if (!parse_range(parser, next_word(line), scale)) {
        return false;
    }
    if (!scale->percent || scale->low == 0 || scale->high > 1000) {
        return lines_fail(&parser->lines, "a scale is from 1%% to 1000%%, like 50..200%%");
    }
    return true;
}

static bool parse_action(const Parser *parser, RecipeStep *step, char **line) {
    static const char *const picks[] = {"oldest", "newest", "random", NULL};
    const Lines *lines = &parser->lines;
    const char *name = next_word(line);
    step->pool = find_pool(parser->recipe, name != NULL ? name : "");
    if (step->pool == parser->recipe->pool_count) {
        return lines_fail(lines, "no pool above is called '%.40s'", name != NULL ? name : "");
    }
    if (!parse_range(parser, next_word(line), &step->amount)) {
        return false;
    }
    if (step->kind == STEP_ALLOC) {
        return true;
    }
    int pick = find_word(next_word(line), picks);
    if (pick < 0) {
        return lines_fail(lines, "say which objects: oldest, newest or random");
    }
    step->pick = (Pick)pick;
    return true;
}

static bool check_percent(const Parser *parser, const RecipeStep *step) {
    bool counts = step->kind == STEP_ALLOC || step->kind == STEP_REPEAT;
    if (counts && step->amount.percent) {
        return lines_fail(&parser->lines, "expected a count, not a percentage");
    }
    if (step->kind == STEP_CHANCE && !step->amount.percent) {
        return lines_fail(&parser->lines, "a chance is a percentage, like 30%%");
    }
    if (step->amount.percent && step->kind != STEP_GROW && step->amount.high > 100) {
        return lines_fail(&parser->lines, "this percentage cannot be above 100");
    }
    return true;
}

static bool parse_step(Parser *parser, StepKind kind, char **line) {
    Recipe *recipe = parser->recipe;
    RecipeStep step = {.kind = kind, .next = recipe->step_count + 1, .line = parser->lines.number};
    bool has_body = kind == STEP_REPEAT || kind == STEP_CHANCE;
    if (has_body && parser->depth == MAX_NESTING) {
        return lines_fail(&parser->lines, "blocks may nest at most %d deep", MAX_NESTING);
    }
    bool parsed = has_body ? parse_range(parser, next_word(line), &step.amount)
                           : parse_action(parser, &step, line);
    if (!parsed || !check_percent(parser, &step)) {
        return false;
    }
    if (has_body) {
        parser->open[parser->depth++] = recipe->step_count;
    }
    recipe->steps = reserve(recipe->steps, &recipe->step_capacity, step.next, sizeof step);
    recipe->steps[recipe->step_count++] = step;
    return true;
}

static bool parse_statement(Parser *parser, char **line) {
    static const char *const steps[] = {"alloc",  "free",   "grow", "shrink",
                                        "repeat", "chance", NULL};
    const char *word = next_word(line);
    if (strcasecmp(word, "pool") == 0) {
        return parse_pool(parser, line);
    }
    if (strcasecmp(word, "scale") == 0) {
        return parse_scale(parser, line);
    }
    if (strcasecmp(word, "end") == 0) {
        if (parser->depth == 0) {
            return lines_fail(&parser->lines, "this 'end' closes no 'repeat' or 'chance'");
        }
        parser->recipe->steps[parser->open[--parser->depth]].next = parser->recipe->step_count;
        return true;
    }
    int kind = find_word(word, steps);
    if (kind < 0) {
        return lines_fail(&parser->lines,
                          "'%.40s' is not scale, pool, alloc, free, grow, shrink, repeat, "
                          "chance or end",
                          word);
    }
    return parse_step(parser, (StepKind)kind, line);
}

bool recipe_parse(Recipe *recipe, const char *path, Text *text, Error *error) {
    *recipe = (Recipe){.path = path};
    Parser parser = {.recipe = recipe, .lines = lines_start(path, text, error)};
    for (char *line = lines_next(&parser.lines); line != NULL; line = lines_next(&parser.lines)) {
        if (!parse_statement(&parser, &line)) {
            return false;
        }
        const char *extra = next_word(&line);
        if (extra != NULL) {
            return lines_fail(&parser.lines, "unexpected '%.40s' after the statement", extra);
        }
    }
    if (parser.depth > 0) {
        parser.lines.number = recipe->steps[parser.open[parser.depth - 1]].line;
        return lines_fail(&parser.lines, "this block has no 'end'");
    }
    return true;
}

bool recipe_generate(const char *path, const char *seed, Trace *trace, Error *error) {
    *trace = (Trace){0};
    Text text;
    Recipe recipe = {0};
    bool ok = decode_file(path, MIB, &text, error) && recipe_parse(&recipe, path, &text, error) &&
              recipe_run(&recipe, seed, trace, error);
    free(recipe.steps);
    text_free(&text);
    return ok;
}
