#!/bin/sh
# PrairieLearn runs this from /grade/tests. info.json allows it 120 seconds.
top=$(cd "$(dirname "$0")/.." && pwd)
exec sh "$top/tests/autograde.sh" prairielearn "$top/student" 80 "$top/results/results.json"
