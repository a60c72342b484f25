#!/usr/bin/env bash
# Installs the Python package by pip into an environment from conda-forge, and runs its tests, ruff
# and mypy. With --from-git, pip builds the last commit from a git URL instead of the checkout.
set -euo pipefail
cd "$(dirname "$0")/../.."
source config/environment.sh
root=$PWD
work=$root/build/python

from=(--config-settings "build-dir=$work/wheel" "$root")
if [[ $* == --from-git ]]; then
  from=("git+file://$root@$(git rev-parse HEAD)")
elif (($# > 0)); then
  echo 'usage: tests/python/run.sh [--from-git]' >&2
  exit 2
fi

provide build
conda_environment "$work/env" python=3.12 pip nanobind scikit-build-core pyarrow polars \
  python-duckdb pandas ruff mypy
# The environment stays off the PATH, or CMake would mix its libraries with the compiler's own.
bin=$work/env/bin

"$bin/ruff" check --quiet lib/python tests/python
"$bin/ruff" format --quiet --diff lib/python tests/python
"$bin/mypy" --no-error-summary

"$bin/python" -m pip install --quiet --no-build-isolation --no-index --force-reinstall \
  --root-user-action ignore --config-settings cmake.define.SQUARESORT_WERROR=ON "${from[@]}"

# Away from the checkout, only the installed package can be found.
elsewhere=$(mktemp -d "${TMPDIR:-/var/tmp}/squaresort-python.XXXXXX")
trap 'rm -rf "$elsewhere"' EXIT
cd "$elsewhere"
TMPDIR=$elsewhere "$bin/python" -B -m unittest discover -s "$root/tests/python" -p '*_test.py'
