#!/bin/sh
# make install and make dist. Run from the top folder, with their variables in the environment.
set -eu

fail() {
    echo "error: $1" >&2
    exit 2
}

# Writes the named files and folders as a tar stream, the same bytes each time.
pack() {
    tar --create --sort=name --owner=0 --group=0 --numeric-owner --mtime=2020-01-01T00:00Z \
        --mode=a+rX,u+w,go-w --exclude=__pycache__ --exclude=node_modules --exclude='.*_cache' --exclude='*~' "$@"
}

dist() {
    name=malloclab-$(sed -n 's/^#define KIT_VERSION "\(.*\)"/\1/p' grader/common/base/version.h)
    tarball=${ARG_OUT:-.}/$name.tar.gz
    mkdir -p -- "${ARG_OUT:-.}"
    rm -f -- "$tarball"
    umask 077
    pack --use-compress-program='gzip -n' --transform="s|^|$name/|" .ci .clang-format .clang-tidy \
        .eslintrc.json .gitignore Makefile README.md INSTRUCTOR.md grader handout solution traces \
        >"$tarball"
    echo "Wrote $tarball. It holds the solution: it is for staff."
}

# A solution that staff have opened to one group stays so. One that is open to all is closed.
keep_the_staffs_group() {
    [ -d "$kit/solution" ] || return 0
    [ -z "$(find "$kit/solution" -maxdepth 0 -perm /o=rx)" ] || chmod go= -- "$kit/solution"
    chgrp --reference="$kit/solution" -- "$kit.new/solution"
    chmod --reference="$kit/solution" -- "$kit.new/solution"
}

# All goes under share/, since the confined compiler may read a prefix's lib/.
install() {
    prefix=${ARG_PREFIX:-/usr/local}
    case $prefix in \~ | \~/*) prefix=$HOME${prefix#?} ;; /*) ;; *) prefix=$PWD/$prefix ;; esac
    top=${ARG_DESTDIR:-}$prefix
    kit=$top/share/malloclab
    umask 022
    if ! mkdir -p -- "$top/bin" "$top/share" || [ ! -w "$top/bin" ] || [ ! -w "$top/share" ]; then
        fail "cannot write to $top. Name a folder of your own, as in PREFIX=~/.local"
    fi
    case $(pwd -P)/ in "$(realpath -m -- "$kit")"/* | "$(realpath -m -- "$kit.old")"/*)
        fail "this checkout lies in $kit, which installing would replace" ;;
    esac

    rm -rf -- "$kit.new"
    mkdir -p -- "$kit.new/.build"
    pack --exclude=grader/tests README.md INSTRUCTOR.md grader handout solution traces |
        tar --extract --directory "$kit.new"
    pack --directory "$BUILD" --exclude=folders --exclude=worker --exclude=bench --exclude='*.d' . |
        tar --extract --directory "$kit.new/.build"
    chmod go= -- "$kit.new/solution"
    if [ -e "$kit" ]; then
        keep_the_staffs_group
        mv --backup=numbered --no-target-directory -- "$kit" "$kit.old"
        echo "The last installation, with any changes of yours, is now $kit.old"
    fi
    mv -- "$kit.new" "$kit"
    for program in mdriver mmtrace mmsim; do
        ln -sfr -- "$kit/.build/$program" "$top/bin/$program"
    done
    ln -sfr -- "$kit/grader/mmlab/launcher.py" "$top/bin/mmlab"

    echo "Installed mdriver, mmtrace, mmsim and mmlab in $top/bin."
    echo "The solution is closed to others, and mmlab needs it. To share it with your staff:"
    echo "  chgrp GROUP '$kit/solution' && chmod g+rx '$kit/solution'"
}

case $1 in
dist) dist ;;
install) install ;;
esac
