#!/usr/bin/env bash
# Installs the Python package and the Parquet module into an environment from conda-forge, and runs
# their tests, ruff and mypy.
# With --from-git, pip builds the last commit from a git URL instead of the checkout.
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

provide build test
conda_environment "$work/env" python=3.12 pip nanobind scikit-build-core pyarrow polars \
  python-duckdb pandas ruff mypy libparquet
# The environment stays off the PATH, or CMake would mix its libraries with the compiler's own.
bin=$work/env/bin

"$bin/ruff" check --quiet lib/python tests/python
"$bin/ruff" format --quiet --diff lib/python tests/python
# The scripts that test the programs have longer lines, and those of release 0.2.0 stay as they were.
"$bin/ruff" check --quiet --line-length 132 tests/formats tests/manual tests/layers_test.py apps/bench/peers
"$bin/mypy" --no-error-summary

"$bin/python" -m pip install --quiet --no-build-isolation --no-index --force-reinstall \
  --root-user-action ignore --config-settings cmake.define.SQUARESORT_WERROR=ON "${from[@]}"

cmake -G Ninja -S lib/parquet -B "$work/parquet" -DCMAKE_BUILD_TYPE=Release -DSQUARESORT_WERROR=ON \
  -DCMAKE_PREFIX_PATH="$work/env" -DCMAKE_INSTALL_PREFIX="$work/env" >/dev/null
cmake --build "$work/parquet" --target install >/dev/null

# The manual's recipe for Parquet runs the program.
[[ -d build/release ]] || cmake --preset release >/dev/null
cmake --build build/release --target squaresort_cli >/dev/null

# Away from the checkout, only the installed package can be found.
elsewhere=$(mktemp -d "${TMPDIR:-/var/tmp}/squaresort-python.XXXXXX")
trap 'rm -rf "$elsewhere"' EXIT
cd "$elsewhere"
TMPDIR=$elsewhere "$bin/python" -B -m unittest discover -s "$root/tests/python" -p '*_test.py'
