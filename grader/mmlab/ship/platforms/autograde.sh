#!/bin/sh
# autograde.sh PLATFORM FOLDER SECONDS [RESULT]
# Grades the mm.c in FOLDER within about SECONDS. The result goes into the file RESULT
# or, without one, on the last line printed.
platform=$1 handin=$2 seconds=$3 result=${4:-}
cd "$(dirname "$0")" || exit 0
kit=$PWD

# Gradescope needs a score, and lists the earlier ones. That of a run with an error means nothing.
earlier_score() {
    python3 -I -c 'import json, sys
earlier = json.load(open(sys.argv[1]))["previous_submissions"]
earlier = [one for one in earlier if not one.get("autograder_error") and one["score"] is not None]
print(float(max(earlier, key=lambda one: one["submission_time"])["score"]))' \
        "$handin/../submission_metadata.json" 2>/dev/null || echo 0
}

# Prints the result that harms the student least.
give_up() {
    sorry="The grader failed, through no fault of your code, so this file has no grade yet."
    advice="Hand it in again, and tell the course staff."
    case $platform in
    gradescope)
        printf '{"score": %s, "output_format": "text", "output": "%s %s %s"}\n' \
            "$(earlier_score)" "$sorry" "The score shown is your last one, or else 0." "$advice"
        ;;
    prairielearn)
        printf '{"gradable": false, "score": 0, "format_errors": ["%s %s"]}\n' "$sorry" "$advice"
        ;;
    *) # With no line of scores, a hand-in that is being regraded keeps those that it has.
        printf '\n%s\n' "$sorry Autolab shows 0 for it until it is regraded. $advice"
        ;;
    esac
}

# First, in case the platform ends us. Only its owner may write there.
if [ -n "$result" ]; then
    mkdir -p "$(dirname "$result")"
    chmod go-w "$(dirname "$result")"
    give_up >"$result"
fi

# Where there is no Landlock, this is what keeps the seed from the compiler.
if ! chmod 600 seed || ! seed=$(cat seed) || ! chmod 000 seed; then
    give_up
    exit 0
fi

unset MAKEFLAGS MFLAGS MAKELEVEL
make -s -j2 -f grader/build.mk >build.log 2>&1 || cat build.log
rm -rf work && mkdir work && cd work || exit 0

# Fails only if the grader does: its status is 1 for a file that fails.
grade() {
    "$kit/.build/mmchoose" "$kit/skeletons" "$handin" || return
    graded=mm.c
    [ ! -e mm-realloc.c ] || graded=mm-realloc.c
    MM_SEED=$seed timeout -k 2 $((seconds + 15)) "$kit/.build/mdriver" --platform "$platform" \
        --deadline "$seconds" ${result:+--out result.json} $graded
    [ $? -le 1 ]
}

# A fault of the machine may pass, so an early failure gets a second try.
started=$(date +%s)
grade >report 2>errors || {
    spent=$(($(date +%s) - started))
    seconds=$((seconds - spent))
    [ "$spent" -le 10 ] && grade >report 2>errors
}
status=$?

if [ "$status" != 0 ]; then
    cat report errors
    [ ! -e result.json ] || cat result.json
    give_up
elif [ -n "$result" ]; then
    cat errors
    cp result.json "$result"
else
    cat report
fi
exit 0
