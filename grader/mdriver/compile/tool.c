#include "mdriver/compile/tool.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "host/guards.h"
#include "host/landlock.h"
#include "host/scratch.h"

#define OUTPUT_LIMIT (64 * KIB)
#define FILE_LIMIT (64 * MIB)
#define TOOL_MEMORY GIB
#define EXIT_NOT_STARTED 127

/* TOOL_SECONDS limits CPU time, so a busy machine rejects nobody. This limit ends a blocked tool.
 */
#define WALL_LIMIT (60 * SECOND)

static bool confine(const Command *command) {
    close_from(STDERR_FILENO + 1);
    const char *programs[] = {command->arguments[0], "as", "ld", NULL};
    return (!guard_works(GUARD_FILES) || landlock_enter(".", programs)) &&
           (!guard_works(GUARD_USER) || give_up_root());
}

static _Noreturn void become_tool(const Command *command, const char *folder, int output) {
    /* Nothing else is passed on: the environment may hold the seed, or change the build. */
    const char *path = getenv("PATH");
    char *environment[] = {format("PATH=%s", path != NULL ? path : "/usr/bin:/bin"), "TMPDIR=.",
                           "LC_ALL=C", "CCACHE_DISABLE=1", NULL};
    setpgid(0, 0);
    setrlimit(RLIMIT_CPU, &(struct rlimit){TOOL_SECONDS, TOOL_SECONDS + 1});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setrlimit(RLIMIT_AS, &(struct rlimit){TOOL_MEMORY, TOOL_MEMORY});
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){FILE_LIMIT, FILE_LIMIT});
    if (dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO) >= 0 &&
        dup2(output, STDOUT_FILENO) >= 0 && dup2(output, STDERR_FILENO) >= 0 &&
        chdir(folder) == 0 && confine(command)) {
        prctl(PR_SET_PDEATHSIG, SIGKILL); /* Last, because changing the user resets it. */
        execvpe(command->arguments[0], command->arguments, environment);
    }
    _exit(EXIT_NOT_STARTED);
}

/* Returns false if the time ran out first. */
static bool collect(int fd, Text *output) {
    int64_t deadline = clock_now() + WALL_LIMIT;
    for (int64_t left = WALL_LIMIT; left > 0; left = deadline - clock_now()) {
        if (poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, (int)(left / MILLISECOND)) > 0) {
            char chunk[4096];
            ssize_t count = read(fd, chunk, sizeof chunk);
            if (count <= 0) {
                return true;
            }
            if (output->length < OUTPUT_LIMIT) {
                text_append(output, chunk, (size_t)count);
            }
        }
    }
    return false;
}

/* Ends and reaps all that the tool started. Returns its status, and adds up their time. */
static int finish(pid_t tool, double *cpu_seconds) {
    int tool_status = 0;
    int status = 0;
    struct rusage usage;
    kill(-tool, SIGKILL);
    for (pid_t ended = 0; (ended = wait4(-tool, &status, 0, &usage)) > 0;) {
        tool_status = ended == tool ? status : tool_status;
        *cpu_seconds += (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                        (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
    }
    return tool_status;
}

ToolResult tool_run(Command *command, Text *output) {
    const char *folder = scratch_folder();
    prctl(PR_SET_CHILD_SUBREAPER, 1); /* So that we can wait for the tool's children too. */
    int pipe_ends[2];
    pid_t tool = pipe2(pipe_ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (tool < 0) {
        fatal("cannot start %s: %s", command->arguments[0], strerror(errno));
    }
    if (tool == 0) {
        become_tool(command, folder, pipe_ends[1]);
    }
    setpgid(tool, tool);
    scratch_set_writer(tool);
    close(pipe_ends[1]);
    bool in_time = collect(pipe_ends[0], output);
    close(pipe_ends[0]);
    if (in_time) {
        waitid(P_PID, (id_t)tool, &(siginfo_t){0}, WEXITED | WNOWAIT);
    }
    double cpu_seconds = 0;
    int status = finish(tool, &cpu_seconds);
    scratch_set_writer(0);
    command_free(command);

    if (WIFEXITED(status) && WEXITSTATUS(status) == 0) {
        return TOOL_SUCCEEDED;
    }
    if (cpu_seconds >= TOOL_SECONDS - 1) {
        return TOOL_TOO_SLOW;
    }
    if (!in_time) {
        fatal("the compiler hardly ran in a whole minute. The machine may be overloaded");
    }
    if (WIFSIGNALED(status)) {
        text_add(output, "\nIt was ended by a signal: %s\n", strsignal(WTERMSIG(status)));
    }
    return WIFEXITED(status) && WEXITSTATUS(status) == EXIT_NOT_STARTED ? TOOL_MISSING
                                                                        : TOOL_FAILED;
}

static bool is_limited_below(int resource, size_t ours) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur < ours;
}

static void require_room(const char *line) {
    static const struct {
        int resource;
        size_t enough;
        const char *flag;
    } limits[] = {{RLIMIT_AS, TOOL_MEMORY, "-v"},
                  {RLIMIT_DATA, TOOL_MEMORY, "-d"},
                  {RLIMIT_STACK, 8 * MIB, "-s"},
                  {RLIMIT_FSIZE, FILE_LIMIT, "-f"}};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        if (is_limited_below(limits[i].resource, limits[i].enough)) {
            fatal(
                "the compiler could not work within this machine's limits: %.200s. Raise ulimit %s",
                line, limits[i].flag);
        }
    }
}

/* A sign without a cure can also come of a file that needs more than we give any compiler. */
static const struct {
    const char *words, *cure;
} signs[] = {
    {"No space left on device", "Make room in TMPDIR"},
    {"Disk quota exceeded", "Make room in TMPDIR"},
    {"Resource temporarily unavailable", "Raise ulimit -u"},
    {"Too many open files", "Raise ulimit -n"},
    {"Killed", "Something killed it; the machine may be short of memory"},
    {"out of memory", NULL},
    {"memory exhausted", NULL},
    {"Cannot allocate memory", NULL},
    {"File size limit", NULL},
    {"File too large", NULL},
    {"error while loading shared libraries", NULL},
    {"signal", NULL},
    {"internal compiler error", NULL},
    {"unable to execute command", NULL},
};

/* Such a line may hold any words of the student's. */
static bool is_about_the_source(const char *line) {
    const char *colon = strchr(line, ':');
    bool has_a_place = colon != NULL && isdigit((unsigned char)colon[1]);
    return *line == ' ' || (has_a_place && strstr(line, ": internal compiler error") == NULL);
}

void tool_require_sound_machine(const char *output) {
    for (const char *at = output; *at != '\0'; at += strspn(at, "\n")) {
        char *line = copy_line(at);
        for (size_t i = 0; !is_about_the_source(line) && i < COUNT_OF(signs); i++) {
            if (strstr(line, signs[i].words) == NULL) {
                continue;
            }
            if (signs[i].cure != NULL) {
                fatal("the compiler could not work on this machine: %.200s. %s", line,
                      signs[i].cure);
            }
            require_room(line);
        }
        at += strlen(line);
        free(line);
    }
}
