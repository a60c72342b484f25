#!/usr/bin/env bash
# Installs the build in $1, then compiles and runs the C++ examples of README.md and
# docs/reference against it.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d "$1/package.XXXXXX")
trap 'rm -rf "$work"' EXIT
cmake --install "$1" --prefix "$work/prefix" >/dev/null
cd "$work"

cp "$here/CMakeLists.txt" .
awk '/^```$/ { file = "" } file { print > file } /^```cpp$/ { file = "example" ++n ".cpp" }' \
  "$here/../../README.md" "$here"/../../docs/reference/*.md
mv example1.cpp edges.cpp
cmake -G Ninja -B build -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
cmake --build build
printf 'memory = 16MiB\ndisk = .\n' >squaresort.conf
for example in example*.cpp; do "build/${example%.cpp}"; done
prefix/bin/squaresort --version
seq 100000 -1 1 | LC_ALL=C prefix/bin/sqsort -n | cmp - <(seq 100000)
grep -q '^.TH SQSORT 1' prefix/share/man/man1/sqsort.1

PKG_CONFIG_PATH=$(dirname "$(find prefix -name squaresort.pc)")
export PKG_CONFIG_PATH
read -ra flags < <(pkg-config --cflags --libs squaresort)
[[ $(bash -c "$(grep '^    c++ .* edges.cpp' "$here/../../README.md")" | tail -n 1) == sorted ]]

# An unsupported record type gets our message.
if c++ -std=c++20 -fsyntax-only -x c++ - "${flags[@]}" 2>errors <<<'
#include <squaresort/sorter.hpp>
squaresort::sorter<std::string> names;'; then exit 1; fi
grep -q 'stores records on disk as plain bytes' errors

# The core names no STXXL, and sets no standard.
read -ra flags < <(pkg-config --cflags --libs squaresort-core)
[[ ${flags[*]} != *stxxl* && ${flags[*]} != *-std=* ]]
[[ $(nm -C prefix/lib*/libsquaresort.a 2>/dev/null) != *stxxl::* ]]

# What cannot work gets one error, which says what to do.
one_error() {
  if c++ -fsyntax-only -x c++ - "${flags[@]}" "${@:3}" 2>errors <<<"#include <squaresort/$1>"; then exit 1; fi
  [[ $(grep 'error:' errors) == *"$2"* && $(grep -c 'error:' errors) == 1 ]]
}
one_error files.hpp 'compile with -std=c++20' -std=c++17
one_error squaresort.hpp 'compile with -std=c++11' -std=c++98
mkdir -p ancient/stxxl && touch ancient/stxxl/vector
one_error squaresort.hpp 'needs STXXL 1.4.0 or later' -Iancient

# A fork that lacks a private member goes by public calls, and so does another standard library.
mkdir fork && cp -r /usr/include/stxxl fork
sed -i 's/\bgrow_file\b/extend_file/' fork/stxxl/bits/mng/disk_allocator.h
c++ -std=c++11 -Ifork "$here/fork.cpp" "${flags[@]}" -lstxxl -fopenmp -o fork/program
fork/program >/dev/null 2>&1
for library in -D_GLIBCXX_DEBUG -D_GLIBCXX_USE_CXX11_ABI=0; do
  c++ -std=c++20 "$library" -DSQUARESORT_NO_STXXL "$here/other_library.cpp" "${flags[@]}" -o other
  ./other
done
