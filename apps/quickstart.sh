#!/usr/bin/env bash
# Builds squaresort, then sorts and checks a file and a vector, each eight times as large as its
# memory budget.
set -euo pipefail
cd "$(dirname "$0")/.."

source config/environment.sh
provide build
cmake --preset release -B build/quickstart -DBUILD_TESTING=OFF -DSQUARESORT_BUILD_MPI=OFF \
  -DSQUARESORT_BUILD_BENCH=OFF >/dev/null
targets=(squaresort_cli sqsort)
if ninja -C build/quickstart -t query sort_edges &>/dev/null; then targets+=(sort_edges); fi
cmake --build build/quickstart --target "${targets[@]}"
PATH=$PWD/build/quickstart/bin:$PATH

work=$(mktemp -d "$PWD/build/quickstart/data.XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$work"

show() {
  printf '\n$ %s\n' "$*"
  "$@"
}
TIMEFORMAT='sorted in %R s'
show squaresort gen --format u64 --size 256MiB -o data.u64
time show squaresort sort data.u64 --format u64 --memory 32MiB -o sorted.u64
show squaresort check sorted.u64 --format u64 --against data.u64
if [[ ${targets[*]} == *sort_edges ]]; then
  mkdir disk0 disk1
  printf 'memory = 64MiB\ndisk = disk0\ndisk = disk1\n' >two-disks.conf
  show cat two-disks.conf
  show sort-edges two-disks.conf 512 | grep -v '^\[STXXL-MSG\]'
fi
printf '\nThe programs are in build/quickstart/bin. To install them and the library, run:\n'
printf '  sudo cmake --install build/quickstart\n'
printf 'Without root, add --prefix ~/.local in place of sudo.\n'
