/* Implements process.h on Linux: starts a worker process, takes turns with it, and ends it. */
#include "judge/run/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <sys/random.h>
#include <sys/wait.h>

#include "common/host/scratch.h"
#include "judge/run/run.h"
#include "judge/run/watchdog.h"

#define LOOK_INTERVAL_MS 10
#define HURRIED_LOOK_INTERVAL_MS 2 /* for a job with little patience */
#define START_PATIENCE (20 * SECOND)
#define LOAD_PATIENCE (200 * MILLISECOND)

static void spawn(Worker *worker, int judges_bell, int printed) {
    const Arena *arena = worker->arena;
    int from[FIRST_HEAP_FD + MAX_HEAP_PIECES] = {[STDOUT_FILENO] = printed,
                                                 [STDERR_FILENO] = printed,
                                                 [CHANNEL_FD] = arena->channel_fd,
                                                 [JUDGES_BELL_FD] = judges_bell,
                                                 [WORKERS_BELL_FD] = worker->workers_bell[0]};
    memcpy(from + FIRST_HEAP_FD, arena->heap_fds, sizeof arena->heap_fds);
    int end = FIRST_HEAP_FD + (int)arena->heap_pieces;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int fd = STDOUT_FILENO; fd < end; fd++) {
        /* Each is copied above `end` first, so that none is overwritten before it is used. */
        from[fd] = fcntl(from[fd], F_DUPFD_CLOEXEC, end);
        if (from[fd] < 0) {
            fatal("cannot connect to a worker: %s. Raise ulimit -n", strerror(errno));
        }
        posix_spawn_file_actions_adddup2(&actions, from[fd], fd);
    }
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);

    const Job *job = &worker->job;
    const char *plain[] = {job->program, job->library, NULL};
    const char *counted[] = {job->program, job->valgrind, scratch_folder(), job->library, NULL};
    const char **arguments = job->valgrind != NULL ? counted : plain;
    char *environment[] = {NULL};
    int error =
        posix_spawn(&worker->pid, arguments[0], &actions, NULL, (char **)arguments, environment);
    posix_spawn_file_actions_destroy(&actions);
    for (int fd = STDOUT_FILENO; fd < end; fd++) {
        close(from[fd]);
    }
    if (error != 0) {
        fatal("cannot start %s: %s", arguments[0], strerror(error));
    }
}

/* Kills the worker. If it was already exiting, we get its own exit status. */
static void end(Worker *worker, WorkerState state) {
    int status = 0;
    kill(worker->pid, SIGKILL);
    waitpid(worker->pid, &status, 0);
    bool exited = WIFEXITED(status);
    worker->state = state == WORKER_SIGNALLED && exited ? WORKER_EXITED : state;
    worker->code = exited ? WEXITSTATUS(status) : WTERMSIG(status);
}

static bool is_out_of_time(Worker *worker) {
    int64_t spent = worker_cpu_time(worker) - worker->cpu_time_at_start + worker->watchdog.asleep;
    worker->limits_checked_at = clock_now();
    return spent > worker->job.time_limit || is_past(worker->job.deadline);
}

static WorkerState look(Worker *worker, int64_t patience) {
    Status status = worker_status(worker);
    if (watchdog_look(&worker->watchdog, status.done + status.open_size) >
        worker_patience(worker, patience)) {
        return WORKER_HUNG;
    }
    return is_out_of_time(worker) ? WORKER_TOO_SLOW : WORKER_READY;
}

/* Takes some of what waits in the pipe. Returns false if there was nothing. */
static bool output_read(Output *output, int fd) {
    char chunk[OUTPUT_KEPT];
    ssize_t count = read(fd, chunk, sizeof chunk);
    if (count <= 0) {
        return false;
    }
    Text *tail = &output->tail;
    if (tail->length > (size_t)2 * OUTPUT_KEPT) {
        memmove(tail->bytes, tail->bytes + tail->length - OUTPUT_KEPT, OUTPUT_KEPT);
        tail->length = OUTPUT_KEPT;
    }
    text_append(tail, chunk, (size_t)count);
    output->total += (size_t)count;
    return true;
}

/* If it has died or does not listen, await_ring will say so. */
static void ring(const Worker *worker) {
    if (write(worker->workers_bell[1], "", 1) != 1 && errno != EAGAIN) {
        fatal("cannot wake a worker: %s", strerror(errno));
    }
}

static bool await_ring(Worker *worker, int64_t patience) {
    struct pollfd watched[] = {{.fd = worker->judges_bell, .events = POLLIN},
                               {.fd = worker->printed, .events = POLLIN}};
    int interval = patience < 10 * MILLISECOND * LOOK_INTERVAL_MS ? HURRIED_LOOK_INTERVAL_MS
                                                                  : LOOK_INTERVAL_MS;
    watchdog_resume(&worker->watchdog);
    for (;;) {
        poll(watched, COUNT_OF(watched), interval);
        if (watched[1].revents != 0 && !output_read(&worker->output, worker->printed)) {
            watched[1].fd = -1;
        }
        WorkerState state = WORKER_READY;
        char byte = 0;
        if (watched[0].revents != 0) {
            if (read(worker->judges_bell, &byte, 1) == 1) {
                watchdog_resume(&worker->watchdog);
                return true;
            }
            state = WORKER_SIGNALLED;
        } else if (clock_now() - worker->watchdog.looked_at >= interval * MILLISECOND) {
            state = look(worker, patience);
            /* While we waited for a CPU, it may have finished and gone to sleep. */
            if (state == WORKER_HUNG && poll(watched, 1, 0) > 0) {
                continue;
            }
        }
        if (state != WORKER_READY) {
            end(worker, state);
            return false;
        }
    }
}

int64_t worker_cpu_time(const Worker *worker) {
    return clock_read(worker->watchdog.cpu_clock);
}

static void require_connection(int status) {
    if (status != 0) {
        fatal("cannot connect to a worker: %s", strerror(errno));
    }
}

void process_start(Worker *worker) {
    const Job job = worker->job;
    int judges_bell[2];
    int printed[2];
    require_connection(pipe2(judges_bell, O_CLOEXEC));
    require_connection(pipe2(worker->workers_bell, O_CLOEXEC));
    require_connection(pipe2(printed, O_CLOEXEC));
    require_connection(fcntl(worker->workers_bell[1], F_SETFL, O_NONBLOCK));
    require_connection(fcntl(printed[0], F_SETFL, O_NONBLOCK));
    spawn(worker, judges_bell[1], printed[1]);
    close(judges_bell[1]);
    close(printed[1]);
    worker->judges_bell = judges_bell[0];
    worker->printed = printed[0];
    worker->watchdog = watchdog_start(worker->pid);
    worker->cpu_time_at_start = worker_cpu_time(worker);

    worker->job.deadline = 0; /* Starting is our work, not the allocator's. */
    if (!await_ring(worker, START_PATIENCE)) {
        process_collect_output(worker);
        output_finish(&worker->output, &worker->arena->mailbox->printed);
        fatal("a worker did not start (status %d): %s", worker->code,
              text_string(&worker->output.tail));
    }
    worker->job.deadline = job.deadline;
    worker->heap_base = (uintptr_t)worker->arena->mailbox->heap.base;
    ring(worker); /* It loads the allocator. If that kills it, the first order will say so. */
    await_ring(worker, job.patience > LOAD_PATIENCE ? job.patience : LOAD_PATIENCE);
}

/* We may have settled on another CPU since it started. If it cannot follow, turns take longer. */
void process_resume(Worker *worker) {
    cpu_set_t ours;
    if (sched_getaffinity(0, sizeof ours, &ours) == 0) {
        sched_setaffinity(worker->pid, sizeof ours, &ours);
    }
    worker->watchdog.asleep = 0;
}

bool process_take_turn(Worker *worker, Order order) {
    /* await_ring looks at the clock only during a slow order, and many quick ones add up too. */
    if (clock_now() - worker->limits_checked_at >= LOOK_INTERVAL_MS * MILLISECOND &&
        order != ORDER_RESET && is_out_of_time(worker)) {
        end(worker, WORKER_TOO_SLOW);
        return false;
    }
    if (worker->job.mode == MODE_TIMED &&
        getrandom(&worker->arena->mailbox->probe_seed, sizeof(uint64_t), GRND_NONBLOCK) < 0) {
        worker->arena->mailbox->probe_seed = (uint64_t)clock_now();
    }
    ring(worker);
    return await_ring(worker, worker->job.patience);
}

void process_collect_output(Worker *worker) {
    /* Bounded by what a pipe holds, in case something still writes to it. */
    for (int i = 0; i < 64 && output_read(&worker->output, worker->printed); i++) {
    }
}

void process_stop(Worker *worker) {
    if (worker->state == WORKER_READY) {
        end(worker, WORKER_EXITED);
    }
    close(worker->workers_bell[0]);
    close(worker->workers_bell[1]);
    close(worker->judges_bell);
    close(worker->printed);
}
