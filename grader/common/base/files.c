/* Reads and writes whole files, and takes paths apart. */
#include "common/base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/memory.h"

bool file_read_open(int fd, const char *path, size_t limit, Text *contents, Error *error) {
    struct stat status;
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode)) {
        return error_set(error, "%s is %s, not a file", path,
                         path_is_folder(path) ? "a folder" : "a device or a pipe");
    }
    size_t size = (size_t)status.st_size;
    if (size > limit) {
        return error_set(error, "%s has %zu bytes, and the limit for such a file is %zu MiB", path,
                         size, limit / MIB);
    }
    *contents = (Text){.bytes = allocate(size + 1, 1), .capacity = size + 1};
    while (contents->length < size) {
        ssize_t count = read(fd, contents->bytes + contents->length, size - contents->length);
        if (count <= 0) {
            error_set(error, "cannot read %s: %s", path, count < 0 ? strerror(errno) : "it shrank");
            text_free(contents);
            return false;
        }
        contents->length += (size_t)count;
    }
    return true;
}

bool file_read(const char *path, size_t limit, Text *contents, Error *error) {
    *contents = (Text){0};
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* A pipe must not block us. */
    if (fd < 0) {
        return error_set(error, "cannot read %s: %s", path, strerror(errno));
    }
    bool ok = file_read_open(fd, path, limit, contents, error);
    close(fd);
    return ok;
}

static void make_folders_above(const char *path) {
    char *copy = copy_string(path);
    for (char *slash = strchr(copy, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(copy, 0777); /* A failure is reported later, when the file is opened. */
        *slash = '/';
    }
}

static bool write_whole(const char *path, const Text *contents) {
    FILE *file = fopen(path, "we");
    if (file == NULL) {
        return false;
    }
    bool written = fwrite(text_string(contents), 1, contents->length, file) == contents->length;
    return fclose(file) == 0 && written;
}

bool file_write(const char *path, const Text *contents, Error *error) {
    make_folders_above(path);
    struct stat status;
    bool in_place = lstat(path, &status) == 0 && !S_ISREG(status.st_mode);
    const char *temporary = format("%s.%ld.part", path, (long)getpid());
    bool ok = write_whole(in_place ? path : temporary, contents);
    if (ok && !in_place) {
        ok = rename(temporary, path) == 0;
    }
    if (!ok) {
        error_set(error, "cannot write %s: %s", path, strerror(errno));
        unlink(temporary);
    }
    return ok;
}

Text file_read_or_die(const char *path, size_t limit) {
    Text contents;
    Error error;
    require_ok(file_read(path, limit, &contents, &error), &error);
    return contents;
}

void file_write_or_die(const char *path, const Text *contents) {
    Error error;
    require_ok(file_write(path, contents, &error), &error);
}

bool file_is_writable(const char *path, Error *error) {
    make_folders_above(path);
    const char *folder = path_folder(path);
    bool ok = access(path, W_OK) == 0 || (errno == ENOENT && access(folder, W_OK) == 0);
    if (!ok) {
        return error_set(error, "cannot write %s: %s", path, strerror(errno));
    }
    if (path_is_folder(path)) {
        return error_set(error, "cannot write %s: it is a folder", path);
    }
    return true;
}

bool path_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool path_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool paths_are_same_file(const char *a, const char *b) {
    struct stat first;
    struct stat second;
    if (stat(a, &first) != 0 || stat(b, &second) != 0) {
        return false;
    }
    return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

const char *path_folder(const char *path) {
    const char *slash = strrchr(path, '/');
    if (slash == NULL) {
        return ".";
    }
    return format("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

const char *path_search(const char *program) {
    if (strchr(program, '/') != NULL) {
        return access(program, X_OK) == 0 ? program : NULL;
    }
    const char *folders = getenv("PATH");
    for (char *rest = copy_string(folders != NULL ? folders : "/usr/bin:/bin"); rest != NULL;) {
        const char *path = format("%s/%s", strsep(&rest, ":"), program);
        if (access(path, X_OK) == 0 && !path_is_folder(path)) {
            return path;
        }
    }
    return NULL;
}
