#!/usr/bin/env bash
# Builds everything and runs the tests. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."

source config/environment.sh
provide build test
cmake --preset release -DBUILD_TESTING=ON "$@"
cmake --build --preset release
# Many tests wait on the disk, so twice as many run as there are CPUs.
ctest --preset release --parallel $((2 * $(nproc)))
