#!/usr/bin/env bash
# Builds and tests the conda package, and makes DIR a channel that has it. It needs micromamba,
# mamba or conda, and no root.
set -euo pipefail
if (($# != 1)); then
  echo 'usage: config/package/conda.sh DIR' >&2
  exit 2
fi
mkdir -p "$1"
out=$(cd "$1" && pwd)
cd "$(dirname "$0")/../.."
source config/environment.sh

conda_environment "$PWD/build/conda/env" rattler-build patchelf
export PATH=$PWD/build/conda/env/bin:$PATH
rattler-build build --recipe config/package/recipe --variant-config config/package/variants.yaml \
  --channel conda-forge --output-dir "$out"
