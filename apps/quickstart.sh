#!/usr/bin/env bash
# Builds squaresort, then sorts and checks a file and a vector, each eight times as large as its
# memory budget.
set -euo pipefail
cd "$(dirname "$0")/.."

config/install-packages.sh build
cmake --preset release -B build/quickstart -DBUILD_TESTING=OFF -DSQUARESORT_BUILD_MPI=OFF \
  -DSQUARESORT_BUILD_BENCH=OFF >/dev/null
cmake --build build/quickstart --target squaresort_cli sqsort sort_edges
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
mkdir disk0 disk1
printf 'memory = 64MiB\ndisk = disk0\ndisk = disk1\n' >two-disks.conf
show cat two-disks.conf
show sort-edges two-disks.conf 512 | grep -v '^\[STXXL-MSG\]'
printf '\nThe programs are in build/quickstart/bin. To install them and the library, run:\n'
printf '  sudo cmake --install build/quickstart\n'
