#!/usr/bin/env bash
# Builds and tests the conda packages, and makes DIR a channel that has them. squaresort-python is
# made for each version of Python that is named. It needs micromamba, mamba or conda, and no root.
set -euo pipefail
if (($# < 1)); then
  echo 'usage: config/package/conda.sh DIR [PYTHON_VERSION...]' >&2
  exit 2
fi
mkdir -p "$1"
out=$(cd "$1" && pwd)
pythons=("${@:2}")
((${#pythons[@]} > 0)) || pythons=(3.12 3.13)
cd "$(dirname "$0")/../.."
source config/environment.sh

conda_environment "$PWD/build/conda/env" rattler-build patchelf
export PATH=$PWD/build/conda/env/bin:$PATH
{ echo 'python:' && printf '  - "%s.*"\n' "${pythons[@]}"; } >build/conda/pythons.yaml
rattler-build build --recipe config/package/recipe --variant-config config/package/variants.yaml \
  --variant-config build/conda/pythons.yaml \
  --channel conda-forge --output-dir "$out"
