/* Names the files that each build leaves in the scratch folder, and opens its object file. */
#include "judge/compile/compile.h"

#include "common/base/files.h"
#include "common/host/scratch.h"

static const char *const build_names[] = {
    [BUILD_GRADED] = "mm",   [BUILD_TRACED] = "traced", [BUILD_DEBUGGED] = "debugged",
    [BUILD_QUIET] = "quiet", [BUILD_NARROW] = "narrow", [BUILD_SUPPORT] = "support",
    [BUILD_PROOF] = "proof"};

const char *build_name(Build build) {
    return build_names[build];
}

const char *build_product(Build build, const char *suffix) {
    return format("%s/%s%s", scratch_folder(), build_names[build], suffix);
}

const Object *built_object(Build build) {
    static Text file;
    static Object object;
    object_close(&object);
    text_free(&file);
    bool is_read = file_read(build_product(build, ".o"), MAX_OBJECT_BYTES, &file, &(Error){0});
    return is_read && object_open(&object, &file) ? &object : NULL;
}
