/* Implements tool_debug on Linux, for make debug: has gdb run a worker on its own, up to one
 * request. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/memory.h"
#include "common/base/progress.h"
#include "common/host/preloaded.h"
#include "common/host/scratch.h"
#include "judge/compile/compile.h"
#include "judge/tools/tools.h"

#define CRASH_SIGNALS "SIGSEGV SIGBUS SIGILL SIGFPE SIGABRT"

static void write_channel(const ToolJob *job, size_t at, size_t last) {
    const Trace *trace = &job->result->entry->trace;
    const Config *config = job->judge->config;
    size_t size = channel_size(trace->length);
    Mailbox *mailbox = allocate(size, 1);
    *mailbox = (Mailbox){.length = last + 1,
                         .slot_count = trace->slot_count,
                         .alignment = config->alignment,
                         .low_heap = config->heap_address == HEAP_LOW,
                         .until = at,
                         .heap.limit = config->heap_limit,
                         .heap.gives_zeros = config->fresh_memory == FRESH_ZEROS};
    mailbox->guards[GUARD_CALLS] = guard_works(GUARD_CALLS);
    for (; mailbox->mend_count < trace->mend_count; mailbox->mend_count++) {
        mailbox->mends[mailbox->mend_count] = trace->mends[mailbox->mend_count];
    }
    memcpy(channel_requests(mailbox), trace->requests, (last + 1) * sizeof(Request));
    scratch_write("channel", &(Text){.bytes = (char *)mailbox, .length = size}, 0600);
    free(mailbox);
}

static void add_tip(Text *script, const char *command, const char *purpose) {
    text_add(script, "echo \\  %-30s %s\\n\n", command, purpose);
}

/* Each of these must work at the first stop, where the function has done nothing yet. */
static void add_tips(const ToolJob *job, size_t at, uintptr_t heap, Text *script) {
    const Failure *failure = &job->result->failure;
    bool has_heap = job->result->entry->trace.requests[at].kind != REQUEST_INIT;
    Token examine = tokens_find_like(job->judge->submission->source.bytes, "void", "examine_heap");
    add_tip(script, "next", "run one line");
    add_tip(script, "step", "go into a call");
    add_tip(script, "info args", "show the arguments");
    add_tip(script, "info locals", "show the variables");
    if (has_heap && examine.length > 0) {
        const char *call = format("call %.*s()", (int)examine.length, examine.start);
        add_tip(script, call, "show every block");
    }
    if (has_heap && failure->suspect_count > 0 && at == failure->op) {
        const char *watch = format("watch *(long *)0x%zx", heap + failure->suspects[0]);
        add_tip(script, watch, "stop when the word that ends up wrong changes");
    }
    add_tip(script, "continue", "run on");
    add_tip(script, "quit", "leave");
}

static void write_script(const ToolJob *job, size_t at) {
    const Trace *trace = &job->result->entry->trace;
    uintptr_t heap = job->judge->config->heap_address == HEAP_LOW ? LOW_HEAP_ADDRESS : HEAP_ADDRESS;
    Text script = {0};
    text_add(&script, "set confirm off\nset pagination off\nmacro define MM_ALIGNMENT %zu\n",
             job->judge->config->alignment);
    /* Some virtual machines accept a hardware watchpoint, and then never stop at it. */
    text_add(&script, "set can-use-hw-watchpoints 0\n");
    text_add(&script, "handle SIGSYS nostop noprint\n");
    text_add(&script, "break after_the_last_request\ncommands\nsilent\n"
                      "echo The last request has returned. The heap is still there to examine.\\n\n"
                      "end\n");
    /* An earlier call may crash, and be mended. */
    text_add(&script, "handle " CRASH_SIGNALS " nostop noprint\n");
    text_add(&script, "tbreak before_the_request\ncommands\nsilent\nend\nrun --alone\n");
    text_add(&script, "handle " CRASH_SIGNALS " stop\n");
    text_add(&script, "tbreak %s\n", request_function(&trace->requests[at]));
    text_add(&script, "echo \\nThis is the start of request %zu. heap+0x48 means 0x%zx.\\n\\n\n",
             at, heap + 0x48);
    add_tips(job, at, heap, &script);
    text_add(&script, "continue\n");
    scratch_write("script", &script, 0600);
}

static int run_gdb(const Kit *kit) {
    char *arguments[] = {"gdb", "-q", "-x", "script", (char *)kit->worker, NULL};
    int status = 0;
    if (chdir(scratch_folder()) != 0 || !run_in_foreground(arguments, &status)) {
        fatal("cannot start gdb: %s. Is it installed?", strerror(errno));
    }
    return WIFEXITED(status) ? 0 : EXIT_GRADER_FAILED;
}

int tool_debug(const ToolJob *job) {
    const TraceResult *result = job->result;
    const Trace *trace = &result->entry->trace;
    bool failed = result->verdict == TRACE_FAILED;
    size_t last = failed ? result->failure.op : trace->length - 1;
    size_t at = failed || job->grading->only_situation != NULL ? last : 1;
    if (job->has_at) {
        at = job->at;
    }
    if (at > last) {
        fatal("%s already fails at request %zu, so it never gets to request %zu",
              result->entry->name, last, at);
    }
    if (compiler_rebuild(job->judge->kit, job->judge->submission, BUILD_DEBUGGED) == NULL) {
        fatal("the file builds with optimisation, but not without it");
    }
    write_channel(job, at, last);
    write_script(job, at);
    progress_clear();
    return run_gdb(job->judge->kit);
}
