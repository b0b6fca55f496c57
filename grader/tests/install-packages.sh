#!/bin/sh
# Installs those of the named Debian packages that are missing, or says how to.
set -eu

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu. Going on as if these were installed: $*" >&2
    exit 0
fi

wanted=$*
set --
for package in $wanted; do
    if [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
        set -- "$@" "$package"
    fi
done
[ $# -gt 0 ] || exit 0

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo -n "$@" 2>/dev/null; fi
}

echo "Installing $* ..." >&2
as_root apt-get -qq update || true # One stale source need not stop the rest.
if ! as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq install --no-install-recommends "$@" >/dev/null; then
    printf 'Could not install them. Run this, and try again:\n\n' >&2
    printf '    sudo apt-get update && sudo apt-get install %s\n\n' "$*" >&2
    exit 1
fi
