#!/usr/bin/env bash
# Builds with as little as will do: the programs without codecs, STXXL or MPI, and a C++11 host that
# takes the core by add_subdirectory without the packages of the file jobs.
set -euo pipefail
cd "$(dirname "$0")/../.."
config/install-packages.sh build test
root=$PWD
work=$root/build/least
without=(-G Ninja -DCMAKE_BUILD_TYPE=None -DSQUARESORT_WERROR=ON -DSQUARESORT_WITH_{GZIP,ZSTD,XZ,BZIP2,LZ4,STXXL}"=OFF")

cmake -B "$work/programs" "${without[@]}" -DBUILD_TESTING=OFF -DSQUARESORT_BUILD_MPI=OFF >/dev/null
cmake --build "$work/programs" --target squaresort_cli >/dev/null
PATH=$work/programs/bin:$PATH
rm -rf "$work/data" && mkdir "$work/data" && cd "$work/data"
[[ $(squaresort --version) == *'codecs: none (without gzip zstd xz bzip2 lz4)'* ]]
seq 3000000 >in
squaresort sort in --format lines --memory 16MiB --disk . | cmp - <(LC_ALL=C sort in)

refused() {
  local status=0
  squaresort sort --format lines "${@:2}" 2>message || status=$?
  ((status == 2)) && grep -q "needs $1.* from conda-forge" message
}
head in | gzip >in.gz
refused gzip in.gz -o out
refused xz in -o out.xz
[[ ! -e out && ! -e out.xz ]]

cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.22)
project(host LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 11)
add_subdirectory([[$root]] squaresort)
add_executable(host [[$root/tests/package/fork.cpp]])
target_compile_definitions(host PRIVATE SQUARESORT_PUBLIC_STXXL)
target_link_libraries(host squaresort::core stxxl -fopenmp)
END
cmake -B ../host "${without[@]}" -DCMAKE_DISABLE_FIND_PACKAGE_{Boost,nlohmann_json}=ON >/dev/null
cmake --build ../host >/dev/null
../host/host >/dev/null
echo 'least: both builds work'
