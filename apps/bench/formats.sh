#!/usr/bin/env bash
# Compares squaresort on compressed CSV with pipelines that decompress, sort and compress.
# Arguments go to squaresort-bench, as in: formats.sh --size 2GB --memory 256MiB -j2
# CODECS may give other levels.
# shellcheck disable=SC2016 # The benchmark sets the variables in these commands.
set -euo pipefail
here=$(dirname "$0")
"$here/../../config/install-packages.sh" bench

ours='squaresort sort --format csv -k amount:num -S "${MEMORY_MIB}M" -j "$THREADS" -T "$SCRATCH"'
# The amount stands before the first quoted cell, so GNU sort can find it.
gnu='{ IFS= read -r header; echo "$header"
  sort -s -t, -k4,4n -S "${MEMORY_MIB}M" --parallel "$THREADS" -T "$SCRATCH" --batch-size 256; }'
for codec in ${CODECS:-zstd:3 gzip:6}; do
  program='zstd -T"$THREADS"'
  [[ $codec == zstd:* ]] || program='pigz -p "$THREADS"'
  program+=" -${codec#*:}"
  squaresort-bench --format csv -k amount:num --only fitted,command "$@" --codec "$codec" \
    --command "squaresort in a pipeline=${program%% *}"' -dc <"$INPUT" | '"$ours | $program"' >"$OUTPUT"' \
    --command "GNU sort in a pipeline=${program%% *}"' -dc <"$INPUT" | '"$gnu | $program"' >"$OUTPUT"'
done
