#!/bin/sh
# check-includes.sh GRADER: fails if a file includes a header from a later line of folders.txt,
# or reads a worker's memory unchecked.
set -eu
list=$(realpath "$(dirname "$0")/../folders.txt")
cd "$1"

# What a worker can write is read only by the functions that check it.
if grep -srnE 'unchecked_bytes|(\.|->)mailbox\b' judge platform/*/judge --include='*.[ch]' |
    grep -vE '^(platform/[a-z]*/)?judge/(run/|heap/heap\.[ch]:)'; then
    echo "Use the functions of heap/heap.h and run/channel.c for these." >&2
    exit 1
fi

layers=$(grep '^[a-z]' "$list")

find . -name '*.[ch]' -not -path './tests/*' -not -path '*/node_modules/*' -exec grep -Hn '^ *# *include *"' {} + |
    LAYERS=$layers awk -F'"' '
    function folder_of(path) { return sub("/[^/]*$", "", path) ? path : "" }
    function refuse(reason) { print place ": " $2 " " reason; failed = 1 }
    BEGIN {
        count = split(ENVIRON["LAYERS"], lines, "\n")
        for (i = 1; i <= count; i++)
            for (j = split(lines[i], names, " "); j > 0; j--) rank[names[j]] = i
    }
    {
        split(substr($1, 3), where, ":")
        place = "grader/" where[1] ":" where[2]
        from = folder_of(where[1])
        sub("^platform/[a-z]*/", "", from)
        to = folder_of($2)
        if (to == "" || to == from) next
        if (!(from in rank) || !(to in rank)) refuse("crosses a folder that has no layer")
        else if (rank[to] >= rank[from]) refuse("is not in a lower layer")
    }
    END { exit failed }'
