#!/usr/bin/env bash
# Builds everything with Clang, with warnings as errors, and runs the tests. CI does not run it.
set -euo pipefail
cd "$(dirname "$0")/.."

config/install-packages.sh build test clang
export CXX=clang++-19
cmake --preset release -B build/clang -DSQUARESORT_WERROR=ON >/dev/null
cmake --build build/clang
ctest --test-dir build/clang --output-on-failure --parallel $((2 * $(nproc))) \
  --exclude-regex 'OfEach(Call|Request)InTurn|AHundredKills|PowerLossWhileSortingInPlace'
