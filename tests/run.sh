#!/usr/bin/env bash
# Builds the library and the programs, and runs the tests. Arguments go to CMake. The benchmark takes
# minutes to compile, so it is left to `cmake --preset release`.
set -euo pipefail
cd "$(dirname "$0")/.."

source config/environment.sh
provide build test
cmake --preset release -DBUILD_TESTING=ON -DSQUARESORT_BUILD_BENCH=OFF "$@"
cmake --build --preset release
# Many tests wait on the disk, so twice as many run as there are CPUs.
ctest --preset release --parallel $((2 * $(nproc)))
