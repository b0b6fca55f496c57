#!/bin/sh
# check-includes.sh GRADER: fails if a file includes a header from a higher layer, or reaches into
# a stage of mdriver by any header but that stage's own, or reads a worker's memory unchecked.
set -eu
cd "$1"

# What a worker can write is read only by the functions that check it.
if grep -rnE 'unchecked_bytes|(\.|->)mailbox\b' mdriver wasm/mdriver --include='*.[ch]' |
    grep -vE '^(wasm/)?mdriver/(run/|check/heap\.[ch]:)'; then
    echo "Use the functions of check/heap.h and run/channel.c for these." >&2
    exit 1
fi

# Lowest first. Folders that share a line may not include each other.
layers='base
host
protocol
input
linked
preload mmworker mmsim mmchoose
mmtrace mdriver/failure
mdriver/compile
mdriver/run
mdriver/check
mdriver/mark
mdriver/score
mdriver/explain
mdriver/report
mdriver/tools
mdriver'

find . -name '*.[ch]' -not -path './tests/*' -exec grep -Hn '^ *# *include *"' {} + |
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
        sub("^wasm/", "", from) # Such a file stands in for the one of the same path.
        to = folder_of($2)
        if (to == "" || to == from) next
        if (!(from in rank) || !(to in rank)) refuse("crosses a folder that has no layer")
        else if (rank[to] >= rank[from]) refuse("is not in a lower layer")
        else if (to ~ "^mdriver/" && $2 != to substr(to, length("mdriver/")) ".h")
            refuse("is private to its stage")
    }
    END { exit failed }'
