#!/usr/bin/env bash
# Runs the tests of a host program in each standard, by public calls alone, and without STXXL.
#
#     tests/host/run.sh [DIR [STANDARD...]]
#
# DIR holds the stxxl-config.cmake of an STXXL that is already built. Without it, Debian's is used.
set -euo pipefail
stxxl=${1:+$(realpath "$1")}
standards=("${@:2}")
((${#standards[@]} > 0)) || standards=(11 14 17 20)
cd "$(dirname "$0")/../.."

config/install-packages.sh build test
[[ -d build/release ]] || cmake --preset release >/dev/null
cmake --build build/release --target squaresort_core
work=$PWD/build/host/$(cksum <<<"$stxxl" | cut -d' ' -f1)
cmake --install build/release --component library --prefix "$work/prefix" >/dev/null

cmake -G Ninja -S tests/host -B "$work" -DCMAKE_BUILD_TYPE=Release -DSQUARESORT_WERROR=ON \
  -DCMAKE_PREFIX_PATH="$work/prefix" -DSTXXL_DIR="$stxxl" \
  -DSTANDARDS="$(IFS=';' && echo "${standards[*]}")" >/dev/null
cmake --build "$work"
ctest --test-dir "$work" --output-on-failure --parallel $((2 * $(nproc)))
