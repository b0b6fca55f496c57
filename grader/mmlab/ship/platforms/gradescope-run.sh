#!/bin/sh
# Gradescope copies this to /autograder, and allows it 10 minutes.
top=$(cd "$(dirname "$0")" && pwd)
exec sh "$top/source/autograde.sh" gradescope "$top/submission" 500 "$top/results/results.json"
