#!/usr/bin/env bash
# Fuzzes the parsers, each for $1 seconds (default 60). Further arguments name only some of them.
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$PWD
config/install-packages.sh build test fuzz
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(size record_key line_key config rows cells npy_header json file)

flags=(-O1 -g1 '-fsanitize=fuzzer-no-link,address,undefined' -fno-sanitize-recover=all)
cmake -S . -B build/fuzz -G Ninja -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_CXX_FLAGS="${flags[*]}" -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=24 \
  -DSQUARESORT_BUILD_APPS=OFF -DBUILD_TESTING=OFF >/dev/null
cmake --build build/fuzz --target squaresort_core
cd build/fuzz
read -ra libraries < <(sed -n 's/^Libs: .* -lsquaresort //p' squaresort-core.pc)

mkdir -p {config,npy_header,json,file}.corpus
cp "$root"/config/examples/*.conf config.corpus
printf %s "{'descr': [(('t', 'a'), '<f8', (2,)), ('', '|V4'), ('b', [('\\xe9', '>U3')])], 'fortran_order': False, 'shape': (3,), }" >npy_header.corpus/seed
printf '%s\n' a.1 '{"b":"\ud800\"","a":[{},1.5e400]}' >json.corpus/seed
for pack in cat gzip bgzip zstd xz bzip2 lz4 'iconv -t UTF-16'; do
  (printf '\6' && printf 'Title\n\na;b\n1,5;"x\n""y"""\n2;z\n' | $pack) >"file.corpus/$pack"
done

for target in "${targets[@]}"; do
  clang++-19 -std=c++20 "${flags[@]}" -fsanitize=fuzzer -I"$root"/{lib/include,lib/src,tests} \
    -DFUZZ_TARGET="fuzz_$target" "$root/tests/fuzz/parsers.cpp" lib/libsquaresort.a "${libraries[@]}" -o "$target"
  mkdir -p "$target.corpus"
  "./$target" -max_total_time="${1:-60}" -max_len=512 -verbosity=0 -print_final_stats=1 "$target.corpus"
done
