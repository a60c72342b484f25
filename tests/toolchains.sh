#!/usr/bin/env bash
# Builds with conda-forge's compilers and newest libraries, with warnings as errors, and runs the tests.
#
#     tests/toolchains.sh [--build-only] [TOOLCHAIN...]
#
# A toolchain is "gcc" (the newest, and the default), "gcc=11" and the like, or "clang". The oldest,
# gcc=11, gets CMake 3.22 too.
set -euo pipefail
cd "$(dirname "$0")/.."
source config/environment.sh
groups=(build test)
if [[ ${1:-} == --build-only ]]; then
  groups=(build)
  shift
fi
mapfile -t packages < <(conda_packages "${groups[@]}")

try() (
  local work=$PWD/build/toolchains/${1/=/} more=() compiler=g++ testing=OFF
  case $1 in
    gcc) ;;
    gcc=11) more=(gxx=11 cmake=3.22) ;;
    gcc=*) more=("gxx=${1#gcc=}") ;;
    clang) more=(clangxx) compiler=clang++ ;;
    *) echo "toolchains.sh: there is no toolchain '$1'" >&2 && exit 2 ;;
  esac
  [[ ${groups[*]} != *test ]] || testing=ON
  conda_environment "$work/env" "${packages[@]}" "${more[@]}"
  use_conda_environment "$work/env"
  cmake --preset release -B "$work/build" -DSQUARESORT_WERROR=ON -DBUILD_TESTING=$testing \
    -DCMAKE_CXX_COMPILER="$work/env/bin/$compiler" | grep -A5 '^-- squaresort'
  cmake --build "$work/build"
  if [[ $testing == ON ]]; then
    ctest --test-dir "$work/build" --output-on-failure --parallel $((2 * $(nproc))) \
      --exclude-regex 'OfEach(Call|Request)InTurn|AHundredKills|PowerLossWhileSortingInPlace'
  else
    "$work/build/bin/squaresort" --version
  fi
)
for toolchain in "${@:-gcc}"; do try "$toolchain"; done
