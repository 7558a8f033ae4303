#!/bin/sh
# Many meshes in one call, and a table of their reports made with jq.
# Usage: batch.sh OUTPUT_FOLDER MESH...
set -eu
folder=$1
shift
mkdir -p "$folder"

# A bad mesh does not stop the others: its line has an "error", and the exit status is 1.
status=0
surfcurv curvature --quiet --json -o "$folder/" -- "$@" > "$folder/reports.jsonl" || status=$?

jq --null-input --raw-output '
  ["mesh", "faces", "area", "willmore", "error"],
  (inputs | [.input, .faces, .area, .integrals.willmore, .error])
  | @tsv' "$folder/reports.jsonl"
exit "$status"
