/* Guards keep an untrusted C file from harming the machine that grades it. No guard needs root
 * or a container, but a host may lack any of them. */
#pragma once

#include <stdbool.h>

typedef enum {
    GUARD_CALLS, /* seccomp, around the allocator */
    GUARD_FILES, /* Landlock, around the compiler */
    GUARD_USER,  /* the allocator and the compiler do not run as root */
    GUARD_COUNT
} Guard;

/* The first call probes the host. */
bool guard_works(Guard guard);

/* For a guard that the host has, but that may stop the compiler from working. Switching off one
 * that is required is fatal. */
void guard_switch(Guard guard, bool on);

/* Takes names with commas between them. It is fatal if one of these does not work. */
void guards_require(const char *names);
bool guard_is_required(Guard guard);

const char *guard_name(Guard guard);

/* What can happen without this guard. */
const char *guard_risk(Guard guard);

/* The user that a child of root becomes. */
#define NOBODY 65534

/* Changes the user to NOBODY. Does nothing unless we are root. */
bool give_up_root(void);

/* Closes every descriptor from `first` up: mdriver may have inherited open files or sockets. */
void close_from(int first);
