#!/usr/bin/env bash
# Tries the two ways in which a release reaches people, each outside the checkout: the .deb, which it
# installs and removes as root, and FetchContent from this repository's last commit.
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$PWD
if dpkg --status squaresort &>/dev/null; then
  echo 'release.sh: the package squaresort is installed already, and this would replace it' >&2
  exit 2
fi
config/install-packages.sh build test package
[[ -d build/release ]] || cmake --preset release >/dev/null
cmake --build build/release

work=$(mktemp -d)
trap 'dpkg --purge squaresort &>/dev/null; rm -rf "$work"' EXIT
cd "$work"
export TMPDIR=$work
blocks() { awk -v fence="\`\`\`$1" '/^```$/ { on = 0 } on; $0 == fence { on = 1 }' "$root/README.md"; }
blocks cpp >edges.cpp

# The argument is how the project finds squaresort.
sort_a_vector() {
  printf '%s\n' 'cmake_minimum_required(VERSION 3.25)' 'project(outside LANGUAGES CXX)' "$1" \
    'add_executable(edges edges.cpp)' 'target_link_libraries(edges squaresort::squaresort)' >CMakeLists.txt
  rm -rf build
  cmake -G Ninja -B build -DCMAKE_BUILD_TYPE=Release >/dev/null
  cmake --build build
  build/edges
}

sort_a_vector "include(FetchContent)
FetchContent_Declare(squaresort GIT_REPOSITORY [[file://$root]] GIT_TAG $(git -C "$root" rev-parse HEAD))
FetchContent_MakeAvailable(squaresort)"
echo "release: FetchContent has built and run the README's program"

cpack --config "$root/build/release/CPackConfig.cmake" -B . >/dev/null
apt-get install -y -qq ./squaresort_*.deb >/dev/null 2>&1
blocks sh | PATH=/usr/bin bash -e >/dev/null
sort_a_vector 'find_package(squaresort 0.2 REQUIRED)'
echo "release: the .deb of $(/usr/bin/squaresort --version | sed -n 1p) has run the README's examples"
