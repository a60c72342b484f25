#!/usr/bin/env bash
# Makes DIR/squaresort-VERSION-linux-ARCH.tar.gz, which runs where it is unpacked and needs nothing
# but glibc 2.28. It needs micromamba, mamba or conda, and no root.
set -euo pipefail
if (($# != 1)); then
  echo 'usage: config/package/archive.sh DIR' >&2
  exit 2
fi
mkdir -p "$1"
out=$(cd "$1" && pwd)
cd "$(dirname "$0")/../.."
source config/environment.sh

glibc=2.28
arch=$(uname -m)
work=$PWD/build/archive
environment=$work/env
mapfile -t packages < <(conda_packages build)
conda_environment "$environment" "${packages[@]}" "sysroot_linux-${arch#x86_}=$glibc" patchelf binutils
use_conda_environment "$environment"

cmake -G Ninja -B "$work/build" -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTING=OFF \
  -DCMAKE_INSTALL_LIBDIR=lib -DSQUARESORT_SHARED=ON -DSQUARESORT_RUNTIME_DIR=squaresort/runtime
cmake --build "$work/build"
name=squaresort-$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "$work/build/CMakeCache.txt")-linux-$arch
top=$work/$name
rm -rf "$top"
cmake --install "$work/build" --prefix "$top" >/dev/null

# Copies the licence of the package whose record in conda-meta is $1.
copy_licence() {
  local package source target
  package=$(basename "$1" .json)
  target=$top/share/doc/squaresort/licences/${package%-*}
  source=$(sed -n 's/.*"extracted_package_dir": "\([^"]*\)".*/\1/p' "$1")/info/licenses
  mkdir -p "$target"
  sed -n 's/.*"license": "\([^"]*\)".*/\1/p' "$1" >"$target/SPDX"
  if [[ $package == libstdcxx-* || $package == libgcc-* ]]; then
    cp "$environment"/share/licenses/libstdc++/* config/package/GPL-3.0.txt "$target"
  else
    cp -R "$source"/. "$target"
  fi
}

# Copies the environment's libraries that $1 needs, and theirs. The C++ runtime has a folder of its
# own, since programs that link the core load it too.
bundle_for() {
  local library folder file
  for library in $(patchelf --print-needed "$1"); do
    folder=$top/lib/squaresort
    [[ $library != libstdc++* && $library != libgcc_s* ]] || folder+=/runtime
    [[ -e $environment/lib/$library && ! -e $folder/$library ]] || continue
    file=$(realpath "$environment/lib/$library")
    install -D "$file" "$folder/$library"
    strip --strip-unneeded "$folder/$library"
    # shellcheck disable=SC2016 # The loader expands it.
    patchelf --force-rpath --set-rpath '$ORIGIN:$ORIGIN/runtime' "$folder/$library"
    copy_licence "$(grep -lF "\"lib/${file##*/}\"" "$environment"/conda-meta/*.json | head -n 1)"
    bundle_for "$file"
  done
}

# An RPATH goes before LD_LIBRARY_PATH, where a cluster's modules put libraries of other versions.
for binary in "$top"/bin/* "$(realpath "$top/lib/libsquaresort.so")"; do
  strip --strip-unneeded "$binary"
  # shellcheck disable=SC2016
  patchelf --force-rpath --set-rpath '$ORIGIN/../lib:$ORIGIN/../lib/squaresort:$ORIGIN/../lib/squaresort/runtime' "$binary"
  bundle_for "$binary"
done
for headers_only in nlohmann_json libboost-headers xxhash; do
  copy_licence "$environment"/conda-meta/"$headers_only"-[0-9]*.json
done

needed=$(find "$top"/{bin,lib} -type f \( -path '*/bin/*' -o -name '*.so*' \) -exec objdump -T {} + |
  grep -o 'GLIBC_[0-9.]*' | sort -V | tail -n 1)
if [[ $(printf '%s\n' "$needed" "GLIBC_$glibc" | sort -V | tail -n 1) != "GLIBC_$glibc" ]]; then
  echo "archive.sh: a library from conda-forge now needs $needed" >&2
  exit 1
fi

chmod -R go+rX "$top"
tar --create --gzip --owner=0 --group=0 --sort=name --file "$out/$name.tar.gz" -C "$work" "$name"
echo "$out/$name.tar.gz"
