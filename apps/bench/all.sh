#!/usr/bin/env bash
# Makes every figure of docs/benchmarks.md, and the README's chart, in about three hours.
# Run it on an idle machine. Usage: all.sh [FOLDER], which gets the results and needs 60 GB free.
set -euo pipefail
cd "$(dirname "$0")/../.."
results=$(realpath -m "${1:-build/benchmarks}")
config/install-packages.sh build test bench
cmake --preset release >/dev/null
cmake --build build/release >/dev/null
mkdir -p "$results"
export PATH=$PWD/build/release/bin:$PATH TMPDIR=$results SQUARESORT_CONFIG=/dev/null
usual=(--memory 256MiB -j2 --repeats 3 --peer-repeats 1)

step() {
  echo "== $1"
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

step suite apps/bench/peers.sh --suite --size 2GB "${usual[@]}" --paper --svg "$results/ratios.svg"
step arrays squaresort-bench --array all -j2 --repeats 1
step large-vector squaresort-bench --size 4GiB "${usual[@]}" --only fitted,sort,floor
step large-vector-avx2 squaresort-bench --size 4GiB "${usual[@]}" --only fitted --avx2
step large-vector-tight squaresort-bench --size 4GiB --memory 64MiB,16MiB -j2 --only fitted
step formats apps/bench/formats.sh --size 2GB "${usual[@]}"
step operations apps/bench/operations.sh 2000 "$results"
step locales apps/bench/locales.sh
step cluster apps/bench/cluster.sh
step suffix-arrays suffix_arrays
step start-up start_up
step terabyte apps/bench/terabyte.sh
