#!/usr/bin/env bash
# Builds for aarch64, and runs the tests of the kernels and formats under qemu-user: with NEON alone,
# with SVE of 256 bits as on Graviton 3, and with SVE2 of 128 bits. With --kernels, as in CI,
# it runs only the tests of the kernels against guard pages, and those of the codecs.
set -euo pipefail
cd "$(dirname "$0")/.."
config/install-packages.sh build test cross

work=$PWD/build/aarch64
root=$work/root

# Debian's libraries for arm64, unpacked beside the build. Some cannot be installed next to this machine's.
fetch_libraries() {
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o "Dir::State=$work/apt" -o "Dir::State::status=$work/apt/status" -o "Dir::Cache=$work/apt"
    -o Debug::NoLocking=1 -o APT::Sandbox::User=root)
  mkdir -p "$work"/apt/{lists,archives}/partial
  touch "$work/apt/status"
  "${apt[@]}" update
  awk '$1 == "build" && $2 ~ /-dev$/ || $2 ~ /^libg(test|mock)-dev$/ { print $2 }' config/packages.txt |
    xargs "${apt[@]}" install -y --download-only --no-install-recommends libgomp1
  for package in "$work"/apt/archives/*.deb; do dpkg-deb -x "$package" "$root.new"; done
  find "$root.new" -type l -lname '/*' | while read -r link; do
    ln -sfn "$root$(readlink "$link")" "$link"
  done
  mv "$root.new" "$root"
}
[[ -d $root ]] || fetch_libraries

optimisation=-O3
[[ $* != --kernels ]] || optimisation=-O1
cmake --preset release -B "$work/build" -DSQUARESORT_WERROR=ON -DCMAKE_CXX_FLAGS_RELEASE="$optimisation -DNDEBUG" \
  -DSQUARESORT_BUILD_BENCH=OFF -DSQUARESORT_BUILD_MPI=OFF \
  -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_SYSROOT="$root" \
  -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}=ONLY \
  -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER >/dev/null
cpus=(neoverse-n1 'max,sve256=on,sve-default-vector-length=32' 'max,sve128=on')
if [[ $* == --kernels ]]; then
  cmake --build "$work/build" --target kernel_tests >/dev/null
  for cpu in "${cpus[@]}"; do
    qemu-aarch64 -L "$root" -cpu "$cpu" "$work/build/tests/kernel_tests" --gtest_brief=1
  done
  exit
fi
cmake --build "$work/build" --target library_tests squaresort_cli

# Each target's kernels must be vector code: a fifth of their instructions name a vector register.
for kernels in kernels/simd_kernels packing/delta_packing; do
  aarch64-linux-gnu-objdump -dC "$work/build/lib/CMakeFiles/squaresort_core.dir/src/records/$kernels.cpp.o" | awk '
    /^[0-9a-f]+ </ { target = match($0, /detail::N_[A-Z0-9_]+/) ? substr($0, RSTART + 10, RLENGTH - 10) : "" }
    target { ++all[target]; vector[target] += /[ \t{][vz][0-9]+\./ }
    END {
      for (each in all) {
        printf "%s: %d of %d instructions\n", each, vector[each], all[each]
        scalar += 5 * vector[each] < all[each]
      }
      exit scalar || !("NEON" in all) || !("SVE_256" in all)
    }'
done

export PROGRAM_DIR=$work/emulated TEST_WORK_DIR=$work/work
mkdir -p "$PROGRAM_DIR"
printf '#!/bin/bash\nexec %q sqsort "$@"\n' "$PROGRAM_DIR/squaresort" >"$PROGRAM_DIR/sqsort"

for cpu in "${cpus[@]}"; do
  echo "== $cpu"
  emulator=("$(command -v qemu-aarch64)" -L "$root" -cpu "$cpu")
  printf '#!/bin/bash\nexec %s %q "$@"\n' "${emulator[*]@Q}" "$work/build/bin/squaresort" >"$PROGRAM_DIR/squaresort"
  chmod +x "$PROGRAM_DIR"/*
  "${emulator[@]}" "$work/build/tests/library_tests" --gtest_brief=1 \
    --gtest_filter='Guard*:Codecs*:Simd*:Numbers*:DeltaPacking*:KeySort*:Fields*:Guess*:Frames*:RowReaders*:TableJob*:FormatSeam*'
  TRIALS=40 /usr/bin/python3 -B tests/formats/random_tables_test.py
  TRIALS=60 /usr/bin/python3 -B tests/formats/random_commands_test.py -k any_command
done
