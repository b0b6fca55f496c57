/* Chooses the file to grade, for the autograders and for mmlab. Users do not run it.
 *
 *   mmchoose SKELETONS FOLDER   copies the file from FOLDER to ./mm.c, with what goes along
 *   mmchoose SKELETONS          reads the files from standard input, and prints their roles as JSON
 *
 * SKELETONS is a file of the untouched skeletons, with a form feed between them.
 * On standard input, each file is a line "UPLOAD SIZE LENGTH IS_LINK PATH", which ends in a zero
 * byte, and then LENGTH bytes of text. */
#include "programs/mmchoose/choice.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/base/files.h"
#include "common/base/json_writer.h"

static File *add_file(Handin *handin, File file) {
    handin->files = reserve(handin->files, &handin->capacity, handin->count + 1, sizeof(File));
    handin->files[handin->count] = file;
    return &handin->files[handin->count++];
}

/* Hidden files are left by git, editors and macOS. */
static int is_handed_in(const struct dirent *entry) {
    return entry->d_name[0] != '.' && strcmp(entry->d_name, "__MACOSX") != 0;
}

/* `inner` is empty, or ends in a slash. */
static void read_folder(Handin *handin, const char *top, const char *inner) {
    const char *folder = format("%s/%s", top, inner);
    struct dirent **entries = NULL;
    /* On Autolab, the folder that we write to lies inside the hand-in. */
    int count =
        paths_are_same_file(folder, ".") ? 0 : scandir(folder, &entries, is_handed_in, alphasort);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        const char *path = format("%s%s", folder, name);
        struct stat status;
        if (lstat(path, &status) != 0) {
            fatal("%s cannot be read", path);
        }
        if (S_ISDIR(status.st_mode)) {
            read_folder(handin, top, format("%s%s/", inner, name));
        } else {
            File *file = add_file(handin, (File){.path = format("%s%s", inner, name)});
            file->size = (size_t)status.st_size;
            file->is_link = !S_ISREG(status.st_mode);
            if (!file->is_link) {
                file_read(path, LARGEST_SOURCE, &file->text, &(Error){0});
            }
        }
    }
}

static void read_standard_input(Handin *handin) {
    char *line = NULL;
    size_t capacity = 0;
    while (getdelim(&line, &capacity, '\0', stdin) > 0) {
        char *rest = line;
        File *file = add_file(handin, (File){.upload = strtoull(rest, &rest, 10)});
        file->size = strtoull(rest, &rest, 10);
        size_t length = strtoull(rest, &rest, 10);
        file->is_link = strtoull(rest, &rest, 10) != 0;
        if (*rest != ' ' || length > LARGEST_SOURCE) {
            fatal("the list of files is damaged");
        }
        file->path = copy_string(rest + 1);
        file->text = (Text){allocate(length + 1, 1), length, length + 1};
        if (fread(file->text.bytes, 1, length, stdin) != length) {
            fatal("the list of files ends too early");
        }
    }
}

static void copy_here(const Handin *handin) {
    for (const File *file = handin->files; file < handin->files + handin->count; file++) {
        const char *name = file->role == ROLE_CHOSEN ? "mm.c" : path_name(file->path);
        if (file->role == ROLE_CHOSEN || file->role == ROLE_GOES_ALONG) {
            file_write_or_die(name, &file->text);
        }
    }
}

static void print_roles(const Handin *handin, Choice choice, const Text *note) {
    static const char *const choices[] = {"made", "skeleton", "unclear", "no code", "refused"};
    static const char *const roles[] = {"none", "chosen", "goes along", "candidate"};
    Json json = {0};
    json_open(&json, NULL, '{');
    json_string(&json, "choice", choices[choice]);
    json_string(&json, "note", text_string(note));
    json_open(&json, "roles", '[');
    for (size_t i = 0; i < handin->count; i++) {
        json_string(&json, NULL, roles[handin->files[i].role]);
    }
    json_close(&json, ']');
    json_close(&json, '}');
    fputs(json.text.bytes, stdout);
}

int main(int argc, char **argv) {
    static Handin handin;
    static Text note;
    if (argc < 2) {
        fatal("usage: mmchoose SKELETONS [FOLDER]");
    }
    Text skeletons = file_read_or_die(argv[1], LARGEST_SOURCE);
    if (argc == 2) {
        read_standard_input(&handin);
        Choice choice = choose(&handin, &skeletons, &note);
        print_roles(&handin, choice, &note);
    } else {
        read_folder(&handin, argv[2], "");
        choose(&handin, &skeletons, &note);
        copy_here(&handin);
    }
    return 0;
}
