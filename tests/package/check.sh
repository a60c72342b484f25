#!/usr/bin/env bash
# Installs the build in $1, then compiles and runs the examples of README.md and docs/api.md
# against it.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d "$1/package.XXXXXX")
trap 'rm -rf "$work"' EXIT
cmake --install "$1" --prefix "$work/prefix" >/dev/null
cd "$work"

cp "$here/CMakeLists.txt" .
awk '/^```$/ { file = "" } file { print > file } /^```cpp$/ { file = "example" ++n ".cpp" }' \
  "$here/../../README.md" "$here/../../docs/api.md"
mv example1.cpp edges.cpp
cmake -G Ninja -B build -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
cmake --build build
printf 'memory = 16MiB\ndisk = .\n' >squaresort.conf
for example in example*.cpp; do "build/${example%.cpp}"; done
prefix/bin/squaresort --version
seq 100000 -1 1 | LC_ALL=C prefix/bin/sqsort -n | cmp - <(seq 100000)
grep -q '^.TH SQSORT 1' prefix/share/man/man1/sqsort.1
(($(find prefix/include -type f | wc -l) <= 35))

PKG_CONFIG_PATH=$(dirname "$(find prefix -name squaresort.pc)")
export PKG_CONFIG_PATH
read -ra flags < <(pkg-config --cflags --libs squaresort)
[[ $(bash -c "$(grep '^    c++ .* edges.cpp' "$here/../../README.md")") == sorted ]]

# An unsupported record type gets our message.
if c++ -std=c++20 -fsyntax-only -x c++ - "${flags[@]}" 2>errors <<<'
#include <squaresort/sorter.hpp>
squaresort::sorter<std::string> names;'; then exit 1; fi
grep -q 'stores records on disk as plain bytes' errors

# An older standard gets one error, which says what to do.
for header in prefix/include/squaresort/*.hpp; do
  if c++ -std=c++17 -fsyntax-only -x c++ - "${flags[@]}" 2>errors <<<"#include \"$header\""; then exit 1; fi
  [[ $(grep 'error:' errors) == *'compile with -std=c++20'* && $(grep -c 'error:' errors) == 1 ]]
done
