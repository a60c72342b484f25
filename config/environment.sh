# shellcheck shell=bash
# Functions that give a script its compiler and libraries. Source it from the top of the checkout.

# Prints the first of micromamba, mamba and conda that is there.
find_conda() {
  local program
  for program in "${MAMBA_EXE:-}" micromamba mamba "${CONDA_EXE:-}" conda; do
    if [[ -n $program ]] && type -P "$program"; then return 0; fi
  done
  return 1
}

# Prints conda-forge's packages of the named groups, one on each line.
conda_packages() {
  awk -v groups=" $* " 'index(groups, " " $1 " ") && $3 { print $3 }' config/packages.txt
}

# conda_environment DIR PACKAGE... makes that environment, unless it has them all from an earlier call.
conda_environment() {
  local folder=$1 program action=create
  shift
  if ! program=$(find_conda); then
    echo "This needs micromamba, mamba or conda, and none is on the PATH." >&2
    return 1
  fi
  if [[ -f $folder/asked-for ]]; then
    printf '%s\n' "$@" | grep -qvxFf "$folder/asked-for" || return 0
    action=install
  else
    rm -rf "$folder"
  fi
  echo "Getting $# packages from conda-forge, into $folder"
  "$program" "$action" --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$@" >&2
  printf '%s\n' "$@" >>"$folder/asked-for"
}

# Has CMake use the environment in $1, and no library of the system.
use_conda_environment() {
  cp config/cmake/conda-toolchain.cmake "$1/toolchain.cmake"
  export PATH=$1/bin:$PATH CMAKE_TOOLCHAIN_FILE=$1/toolchain.cmake
  unset CXX CXXFLAGS CPPFLAGS LDFLAGS # Those of another environment, or of a module.
}

# Gets the packages of the named groups: from Debian if they are there or can be installed, and else
# from conda-forge.
provide() {
  local complaint packages
  { complaint=$(config/install-packages.sh "$@" 2>&1 >&3) && return 0; } 3>&1
  if find_conda >/dev/null; then
    mapfile -t packages < <(conda_packages "$@")
    conda_environment "$PWD/build/env" "${packages[@]}"
    use_conda_environment "$PWD/build/env"
    echo "conda-forge has no STXXL, so the vector's examples, tests and benchmark are left out."
    return 0
  fi
  echo "$complaint" >&2
  echo "With micromamba, mamba or conda on the PATH, they would come from conda-forge." >&2
  command -v cmake >/dev/null && command -v ninja >/dev/null || return 1
  echo "Going on with what is here." >&2
}
