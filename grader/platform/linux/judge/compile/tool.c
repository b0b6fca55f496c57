/* Implements tool.h on Linux: runs each tool as a confined process, with limits. */
#include "judge/compile/tool.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/host/guards.h"
#include "common/host/landlock.h"
#include "common/host/scratch.h"

#define OUTPUT_LIMIT (64 * KIB)
#define FILE_LIMIT (64 * MIB)
#define TOOL_MEMORY GIB
#define EXIT_NOT_STARTED 127
#define PLENTY 256 /* of processes, or of open files */

/* TOOL_SECONDS limits CPU time, so a busy machine rejects nobody. This limit ends a blocked tool.
 */
#define WALL_LIMIT (60 * SECOND)

static bool confine(const Command *command) {
    close_from(STDERR_FILENO + 1);
    const char *programs[] = {command->arguments[0], "as", "ld", NULL};
    if (guard_works(GUARD_FILES) && !landlock_enter(".", programs)) {
        return false;
    }
    return !guard_works(GUARD_USER) || give_up_root();
}

/* The tool reads nothing, and all that it prints goes to `output`. */
static bool connect_streams(int output) {
    if (dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO) < 0) {
        return false;
    }
    return dup2(output, STDOUT_FILENO) >= 0 && dup2(output, STDERR_FILENO) >= 0;
}

static _Noreturn void become_tool(const Command *command, const char *folder, int output) {
    /* Nothing else is passed on: the environment may hold the seed, or change the build. */
    const char *path = getenv("PATH");
    const char *environment[] = {format("PATH=%s", path != NULL ? path : "/usr/bin:/bin"),
                                 "TMPDIR=.", "LC_ALL=C", "CCACHE_DISABLE=1", NULL};
    setpgid(0, 0);
    setrlimit(RLIMIT_CPU, &(struct rlimit){TOOL_SECONDS, TOOL_SECONDS + 1});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setrlimit(RLIMIT_AS, &(struct rlimit){TOOL_MEMORY, TOOL_MEMORY});
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){FILE_LIMIT, FILE_LIMIT});
    if (connect_streams(output) && chdir(folder) == 0 && confine(command)) {
        prctl(PR_SET_PDEATHSIG, SIGKILL); /* Last, because changing the user resets it. */
        execvpe(command->arguments[0], (char *const *)command->arguments,
                (char *const *)environment);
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
        if (ended == tool) {
            tool_status = status;
        }
        *cpu_seconds += (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                        (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
    }
    return tool_status;
}

/* A tool that has been started. */
typedef struct {
    pid_t pid;
    int output;
} Running;

static Running start(Command *command) {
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
    scratch_replace_writer(0, tool);
    close(pipe_ends[1]);
    return (Running){tool, pipe_ends[0]};
}

static bool exited_with(int status, int code) {
    return WIFEXITED(status) && WEXITSTATUS(status) == code;
}

static ToolResult wait_for(Running tool, Text *output) {
    bool in_time = collect(tool.output, output);
    close(tool.output);
    if (in_time) {
        waitid(P_PID, (id_t)tool.pid, &(siginfo_t){0}, WEXITED | WNOWAIT);
    }
    double cpu_seconds = 0;
    int status = finish(tool.pid, &cpu_seconds);
    scratch_replace_writer(tool.pid, 0);

    if (exited_with(status, 0)) {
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
    return exited_with(status, EXIT_NOT_STARTED) ? TOOL_MISSING : TOOL_FAILED;
}

ToolResult tool_run(Command *command, Text *output) {
    return wait_for(start(command), output);
}

ToolResult tool_run_two(Command *command, Text *output, Command *second, bool *second_succeeded) {
    Running first = start(command);
    Running beside = start(second);
    ToolResult result = wait_for(first, output);
    if (result != TOOL_SUCCEEDED) {
        kill(-beside.pid, SIGKILL);
    }
    *second_succeeded = wait_for(beside, &(Text){0}) == TOOL_SUCCEEDED;
    return result;
}

static bool is_limited_below(int resource, size_t ours) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur < ours;
}

/* How many threads want a CPU just now, with this one. SIZE_MAX if that is not known. */
static size_t runnable_threads(void) {
    FILE *load = fopen("/proc/loadavg", "re");
    if (load == NULL) {
        return SIZE_MAX;
    }
    char count[16] = "";
    bool is_known = fscanf(load, "%*s %*s %*s %15[0-9]", count) == 1;
    fclose(load);
    return is_known ? strtoul(count, NULL, 10) : SIZE_MAX;
}

bool tool_has_room_for_two(void) {
    cpu_set_t ours;
    if (sched_getaffinity(0, sizeof ours, &ours) != 0 || CPU_COUNT(&ours) < 2) {
        return false;
    }
    if (is_limited_below(RLIMIT_NPROC, PLENTY) || is_limited_below(RLIMIT_NOFILE, PLENTY)) {
        return false;
    }
    return runnable_threads() < (size_t)sysconf(_SC_NPROCESSORS_CONF);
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
    for (const char *at = output; *at != '\0'; at = after_line(at)) {
        const char *line = copy_line(at);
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
    }
}
