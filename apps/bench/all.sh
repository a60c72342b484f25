#!/usr/bin/env bash
# Makes the figures of docs/benchmarks.md and its pages, and the README's chart, in about 80 minutes.
# Run it on an idle machine. Usage: all.sh [FOLDER [--command NAME=SCRIPT]...]
# FOLDER gets the results and needs 65 GB free. Each command is one more peer for the 20 GB job.
set -euo pipefail
cd "$(dirname "$0")/../.."
results=$(realpath -m "${1:-build/benchmarks}")
config/install-packages.sh build test bench
cmake --preset release >/dev/null
cmake --build build/release --target squaresort_cli sqsort squaresort_bench string-bench \
  suffix_array_squaresort suffix_array_stxxl >/dev/null
mkdir -p "$results"
export PATH=$PWD/build/release/bin:$PATH TMPDIR=$results SQUARESORT_CONFIG=/dev/null
large=(squaresort-bench --format gensort --style ascii --size 20GB -j2 --repeats 1)

step() {
  echo "== $1, after $SECONDS s"
  "${@:2}" 2>&1 | tee "$results/$1.txt"
}

suffix_arrays() (
  cd "$results"
  trap 'rm -f text suffixes.* .stxxl stxxl.*log' EXIT
  echo 'disk=scratch,0,syscall unlink autogrow' >.stxxl
  squaresort gen --format lines --style log --size 32MiB -o text
  for sorting in squaresort stxxl; do
    command time -f "$sorting: %e s" "suffix-array-$sorting" text "suffixes.$sorting" 128 >/dev/null
  done
  cmp suffixes.*
)

start_up() (
  cd "$results"
  trap 'rm -f five-lines' EXIT
  seq 5 >five-lines
  LC_ALL=C hyperfine -N --style basic --warmup 20 --runs 1000 'sqsort five-lines' 'sort five-lines'
)

step suite apps/bench/peers.sh --suite --size 2GB --memory 256MiB -j2 --repeats 3 --peer-repeats 1 \
  --paper --svg "$results/ratios.svg"
step large-file "${large[@]}" --memory 256MiB --only fitted,copies,command "${@:2}"
step large-file-4GiB "${large[@]}" --memory 4GiB --only fitted
step arrays squaresort-bench --array all -j2 --repeats 1
step formats apps/bench/formats.sh --size 500MB --memory 64MiB -j2 --repeats 3 --peer-repeats 1
step operations apps/bench/operations.sh 1000 "$results"
step locales env SIZE=100MB apps/bench/locales.sh large
step small-files apps/bench/locales.sh sizes 500B 100KB 1MB 10MB
step cluster apps/bench/cluster.sh 100
step suffix-arrays suffix_arrays
step start-up start_up
