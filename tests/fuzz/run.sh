#!/usr/bin/env bash
# Fuzzes the size, key and config parsers, each for $1 seconds (default 60).
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$PWD
config/install-packages.sh build fuzz
mkdir -p build/fuzz
cd build/fuzz

flags=(-std=c++20 -O1 -g1 -I"$root/lib/include" -I"$root/lib/src"
  '-fsanitize=fuzzer,address,undefined' -fno-sanitize-recover=all)
for source in "$root"/lib/src/{config/*,support/*,io/{disk,file,request_queue,spanning_file,system_calls},records/{field_order,line_key,simd_sort},stxxl/config_syntax}.cpp; do
  printf '#include "%s"\n' "$source"
done >library.cpp
clang++-19 "${flags[@]}" -c library.cpp "$root/lib/src/records/simd_kernels.cpp"

for target in size record_key line_key config; do
  clang++-19 "${flags[@]}" -DFUZZ_TARGET="fuzz_$target" "$root/tests/fuzz/parsers.cpp" library.o simd_kernels.o \
    -lstxxl -lhwy_contrib -lhwy -lxxhash -ldeflate -lz -lboost_program_options -lfmt -o "$target"
  mkdir -p "$target.corpus"
  [[ $target != config ]] || cp "$root"/config/examples/*.conf config.corpus
  "./$target" -max_total_time="${1:-60}" -max_len=512 -verbosity=0 -print_final_stats=1 "$target.corpus"
done
