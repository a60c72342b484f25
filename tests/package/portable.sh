#!/usr/bin/env bash
# Tries the packages and the source on other systems than this one, outside the checkout. It needs
# root, for debootstrap, and micromamba, mamba or conda.
#
#     tests/package/portable.sh [archive] [conda] [debian13]
set -euo pipefail
cd "$(dirname "$0")/../.."
source config/environment.sh
root=$PWD
kept=$root/build/portable # The systems and the packages, which take long to make.
work=$(mktemp -d /var/tmp/portable.XXXXXX)
trap 'rm -rf "$work"' EXIT
mkdir -p "$kept"

blocks() { awk -v fence="\`\`\`$1" '/^```$/ { on = 0 } on; $0 == fence { on = 1 }' "$root/README.md"; }

# make_system SUITE makes that Debian, unless it is there.
make_system() {
  config/install-packages.sh roots
  [[ -e $kept/$1/etc/debian_version && ! -e $kept/$1/debootstrap ]] ||
    debootstrap --variant=minbase "$1" "$kept/$1" >/dev/null
}

# inside SUITE USER SCRIPT runs a bash script there, with $work at /trial.
inside() {
  mkdir -p "$kept/$1/trial"
  # shellcheck disable=SC2016 # They are for the inner shell.
  unshare --mount bash -ec 'mount --bind "$1" "$1"; mount -t proc proc "$1/proc"; mount --rbind /dev "$1/dev"
    mount --rbind /sys "$1/sys"; mount --bind "$2" "$1/trial"
    exec env -i HOME=/tmp PATH=/usr/sbin:/usr/bin:/sbin:/bin chroot --userspec="$3" "$1" bash -e -o pipefail -c "cd /trial; $4"' \
    - "$kept/$1" "$work" "$2" "$3"
}

# A script that holds sqsort against a system's own sort, join and comm, in locales that it makes there.
locale_trial() {
  cat <<'END'
mkdir locales && export LOCPATH=$PWD/locales
perl -e 'srand 1; @parts = (qw(a A á Ä c h ch Ch ß ss é 0 0 1 23 . - Я й 中 Okt úno), ",", " ", "\xff", "\xc3", "\xe4", "\0");
  print map($parts[rand @parts], 0 .. rand 14), "\n" for 1 .. 1200000' >large
head -n 3000 large >small
for name in en_US.UTF-8 de_DE.UTF-8 cs_CZ.UTF-8 de_DE.ISO-8859-1; do
  localedef -i "${name%.*}" -f "${name#*.}" "locales/$name"
  (
    export LC_ALL=$name
    [[ $(printf 'B\na\n' | sqsort) == $'a\nB' ]]
    for order in '' -u -r -fs -d -i -M '-k2,2 -k1,1nr' '-t. -k2b -u'; do
      sort $order small >expected
      sqsort $order small | cmp - expected
      sqsort -c $order expected
      sqsort -m $order expected expected | cmp - <(sort -m $order expected expected)
    done
    sqsort -S16M -T. large >sorted
    sort large | cmp - sorted
    tr -d '\0' <small | sqsort -u >expected
    comm --check-order -12 expected expected | cmp - expected
    join --check-order -t: expected expected | cmp - expected
  )
done
END
}

try_archive() {
  local archive suite home='a b/top'
  archive=$(config/package/archive.sh "$kept" | tee /dev/stderr | tail -n 1)
  (($(stat -c %s "$archive") < 20 << 20))
  mkdir -p "$work/$home"
  tar -xf "$archive" -C "$work/$home" --strip-components 1
  blocks sh >"$work/examples.sh"
  locale_trial >"$work/locales.sh"
  blocks cpp >"$work/edges.cpp"
  cp tests/package/CMakeLists.txt "$work"
  chmod 1777 "$work"

  for suite in bullseye trixie; do
    make_system $suite
    inside $suite 65534:65534 "export PATH='/trial/$home/bin':\$PATH; mkdir $suite; cd $suite; bash -e ../examples.sh
      seq 200000 -1 1 | sqsort -n | cmp - <(seq 200000)" >/dev/null
    echo "portable: the archive has run the README's examples in Debian $(<"$kept/$suite/etc/debian_version")"
    inside $suite 0:0 'DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends locales' &>/dev/null
    inside $suite 65534:65534 "export PATH='/trial/$home/bin':\$PATH; cd $suite; bash -e -o pipefail ../locales.sh"
    echo "portable: its sqsort has agreed with that system's sort in four locales"
  done

  local glibc
  glibc=$root/build/archive/env/$(uname -m)-conda-linux-gnu/sysroot/lib64
  mkdir "$work/old" && cd "$work/old"
  printf '#!/bin/bash\nexec %q --inhibit-cache --library-path %q %q "$@"\n' \
    "$glibc/ld-2.28.so" "$glibc" "$work/$home/bin/squaresort" >squaresort
  chmod +x squaresort
  PATH=$PWD:$PATH bash -e ../examples.sh >/dev/null
  cd "$root"
  echo "portable: the archive has run the README's examples under glibc 2.28"

  inside bullseye 0:0 'apt-get install -y -qq --no-install-recommends g++ libstxxl-dev pkg-config cmake make' &>/dev/null
  inside bullseye 65534:65534 "cd bullseye; ln -s '/trial/$home' top; export PKG_CONFIG_PATH=\$PWD/top/lib/pkgconfig
    c++ -std=c++11 -O2 ../edges.cpp \$(pkg-config --cflags --libs squaresort-core) -lstxxl -fopenmp -o edges
    ./edges
    cp ../edges.cpp example.cpp; cp ../CMakeLists.txt .
    cmake -B build -DCMAKE_PREFIX_PATH='/trial/$home' && cmake --build build && build/example" >/dev/null
  echo "portable: Debian 11's GCC and STXXL have built and run the README's program against the archive"
}

try_conda() {
  config/package/conda.sh "$kept/channel"
  "$(find_conda)" create --yes --quiet --prefix "$work/env" --override-channels \
    --channel "$kept/channel" --channel conda-forge squaresort
  mkdir "$work/conda"
  blocks sh | (cd "$work/conda" && PATH=$work/env/bin:/usr/bin:/bin bash -e >/dev/null)
  echo "portable: the conda package has run the README's examples"
}

try_debian13() {
  make_system trixie
  mkdir -p "$kept/trixie/source"
  git ls-files -z | tar -c --null -T - | tar -x -C "$kept/trixie/source"
  inside trixie 0:0 '/source/tests/run.sh -DSQUARESORT_WERROR=ON'
  echo 'portable: Debian 13 has built the source, and passed its tests'
}

(($# > 0)) || set -- archive conda debian13
for trial; do "try_$trial"; done
