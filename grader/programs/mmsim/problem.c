/* Reads a problem from mmsim's command line. */
#include "programs/mmsim/problem.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"
#include "common/base/version.h"
#include "common/input/lines.h"

/* Bytes in use between free blocks that are given without addresses, so that they never merge. */
#define GAP 10

static const char help[] =
    "Usage: mmsim --free LIST | --pool SIZE [options] STEP...\n"
    "       mmsim --exercise SEED [--answers] [--fit, --header and so on]\n"
    "Works through requests on a paper-sized heap, and draws it after each.\n"
    "\n"
    "  --free 110,54          free blocks, with memory in use between them\n"
    "  --pool 1024            one heap from address 0, all of it free, unless there is also\n"
    "  --free 300@250,74@950  a list of SIZE@ADDRESS; the rest is then in use\n"
    "\n"
    "  --fit first|next|best|worst       --order address|lifo|fifo|size\n"
    "  --split low|high                  --coalesce on|off\n"
    "  --header BYTES                    --align BYTES   rounds block sizes up\n"
    "  --buddy                           --json\n"
    "The first choice of each is the default. A free block's size leaves out its header.\n"
    "\n"
    "A STEP is a size to allocate; f2, to free the second request; or f@10, to free\n"
    "the payload at address 10.   Example: mmsim --pool 100 --fit best 30 20 f1 10\n";

const char *const fit_names[] = {"first", "next", "best", "worst", NULL};
const char *const order_names[] = {"address", "lifo", "fifo", "size", NULL};

typedef struct {
    char *free;
    size_t pool;
    bool has_placement;
} HeapOptions;

static size_t number_in(const char *word, const char *what, size_t least) {
    size_t value = 0;
    if (!parse_count_between(word, least, GIB, &value)) {
        fatal("%s is '%s', but must be a whole number from %zu to %zu", what, word, least, GIB);
    }
    return value;
}

static unsigned choice_in(const char *option, const char *const names[], const char *expected) {
    int choice = find_word(optarg, names);
    if (choice < 0) {
        fatal("%s is '%s', but must be %s", option, optarg, expected);
    }
    return (unsigned)choice;
}

static void take_option(Problem *problem, HeapOptions *options, int option) {
    Policy *policy = &problem->paper.policy;
    options->has_placement |= option == 'F' || option == 'o';
    switch (option) {
    case 'f':
        options->free = optarg;
        break;
    case 'p':
        options->pool = number_in(optarg, "--pool", 1);
        break;
    case 'F':
        policy->fit = (Fit)choice_in("--fit", fit_names, "first, next, best or worst");
        break;
    case 'o':
        policy->order = (ListOrder)choice_in("--order", order_names, "address, lifo, fifo or size");
        break;
    case 's':
        policy->high_end =
            choice_in("--split", (const char *[]){"low", "high", NULL}, "low or high");
        break;
    case 'c':
        policy->no_coalescing =
            choice_in("--coalesce", (const char *[]){"on", "off", NULL}, "on or off");
        break;
    case 'H':
        policy->header = number_in(optarg, "--header", 0);
        break;
    case 'a':
        policy->alignment = number_in(optarg, "--align", 1);
        break;
    case 'b':
        policy->buddy = true;
        break;
    case 'j':
        problem->json = true;
        break;
    case 'e':
        problem->exercise = optarg;
        break;
    case 'A':
        problem->answers = true;
        break;
    case '?':
        fatal("see mmsim --help");
    default:
        fputs(option == 'h' ? help : "mmsim " KIT_VERSION "\n", stdout);
        exit(0);
    }
}

static void read_free_blocks(Paper *paper, char *list) {
    bool has_addresses = strchr(list, '@') != NULL;
    size_t end = 0;
    while (list != NULL) {
        char *address = strsep(&list, ",");
        size_t size = number_in(trim(strsep(&address, "@")), "a free block's size", 1);
        if (has_addresses && address == NULL) {
            fatal("the free block of %zu has no @ADDRESS, but others do", size);
        }
        size_t start = 0;
        if (has_addresses) {
            start = number_in(address, "an address", 0);
        } else if (end > 0) {
            start = round_up(end + paper->policy.header + GAP, paper->policy.alignment);
        }
        end = start + size + paper->policy.header;
        spans_add(&paper->free, (Span){.start = start, .size = end - start});
    }
}

static void fill_gaps_with_used(Paper *paper, size_t pool) {
    static Spans in_order;
    in_order = paper->free;
    spans_sort_by_address(&in_order);
    const Span *last = &in_order.items[in_order.count - 1];
    if (pool != 0 && last->start + last->size > pool) {
        fatal("the free block at %zu reaches past the end of the pool, at %zu", last->start, pool);
    }
    spans_add(&in_order, (Span){.start = larger(pool, last->start + last->size)});
    for (size_t i = 0, reached = 0; i < in_order.count; i++) {
        size_t start = in_order.items[i].start;
        if (start < reached) {
            fatal("the free block at %zu overlaps the one at %zu", start,
                  in_order.items[i - 1].start);
        }
        if (start > reached) {
            spans_add(&paper->used, (Span){.start = reached, .size = start - reached});
        }
        reached = start + in_order.items[i].size;
    }
}

static void build_heap(Paper *paper, const HeapOptions *options) {
    Policy *policy = &paper->policy;
    bool is_power_of_two = options->pool > 0 && (options->pool & (options->pool - 1)) == 0;
    bool suits_buddy = is_power_of_two && options->free == NULL && !options->has_placement;
    if (policy->buddy && !suits_buddy) {
        fatal(
            "--buddy needs a --pool that is a power of two, and takes no --free, --fit or --order");
    }
    if (policy->buddy) {
        policy->order = ORDER_SIZE;
    }
    if (options->free != NULL) {
        read_free_blocks(paper, options->free);
    } else if (options->pool > policy->header) {
        spans_add(&paper->free, (Span){.size = options->pool});
    } else {
        fatal("give --free, or a --pool that is larger than a header; see mmsim --help");
    }
    fill_gaps_with_used(paper, options->pool);
    paper_start(paper);
}

static void read_steps(Problem *problem, char **words, size_t count) {
    static bool freed[MAX_SPANS + 1];
    size_t requests = 0;
    if (count > MAX_SPANS) {
        fatal("there may be at most %d steps", MAX_SPANS);
    }
    for (; problem->step_count < count; problem->step_count++) {
        const char *word = words[problem->step_count];
        Step *step = &problem->steps[problem->step_count];
        if (word[0] != 'f' && word[0] != 'F') {
            *step = (Step){.size = number_in(word, "a request", 1), .number = ++requests};
        } else if (word[1] == '@') {
            *step = (Step){.address = number_in(word + 2, "the address to free", 0)};
        } else {
            *step = (Step){.number = number_in(word + 1, "the request to free", 1)};
            if (step->number > requests || freed[step->number]) {
                fatal("%s frees a request that %s", word,
                      step->number > requests ? "has not been made by then" : "is already freed");
            }
            freed[step->number] = true;
        }
    }
}

void problem_read(Problem *problem, int argc, char **argv) {
    static const struct option known[] = {
        {"free", 1, NULL, 'f'},   {"pool", 1, NULL, 'p'},     {"fit", 1, NULL, 'F'},
        {"order", 1, NULL, 'o'},  {"split", 1, NULL, 's'},    {"coalesce", 1, NULL, 'c'},
        {"header", 1, NULL, 'H'}, {"align", 1, NULL, 'a'},    {"buddy", 0, NULL, 'b'},
        {"json", 0, NULL, 'j'},   {"exercise", 1, NULL, 'e'}, {"answers", 0, NULL, 'A'},
        {"help", 0, NULL, 'h'},   {"version", 0, NULL, 'v'},  {0}};
    HeapOptions options = {0};
    problem->paper.policy.alignment = 1;
    optind = 0;
    bool describes_heap = false;
    for (int option = 0, at = 0; (option = getopt_long(argc, argv, "h", known, &at)) != -1;) {
        take_option(problem, &options, option);
        describes_heap |= strchr("fpb", option) != NULL;
        if (strchr("FoscHa", option) != NULL) {
            text_add(&problem->choices, " --%s %s", known[at].name, optarg);
        }
    }
    if (problem->exercise != NULL && (describes_heap || optind < argc)) {
        fatal("--exercise makes up its own heap and steps");
    }
    if (problem->exercise == NULL) {
        build_heap(&problem->paper, &options);
        read_steps(problem, argv + optind, (size_t)(argc - optind));
    }
}
