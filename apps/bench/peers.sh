#!/usr/bin/env bash
# Runs squaresort-bench with ClickHouse and DuckDB among the peers, as in:
#   apps/bench/peers.sh --format lines --style log --size 2GB --memory 256MiB -j2
# It installs both into build/peers with npm, which needs Node.js 18 or later.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
"$here/../../config/install-packages.sh" bench
command -v npm >/dev/null || "$here/../../config/install-packages.sh" node

home=$here/../../build/peers
mkdir -p "$home"
cp "$here"/peers/{databases.js,package.json} "$home"
npm install --silent --no-audit --no-fund --ignore-scripts --prefix "$home"

commands=()
for name in ClickHouse DuckDB; do
  program=(node "$home/databases.js" "${name,,}")
  version=$(SCRATCH=$home/version "${program[@]}" --version)
  commands+=(--command "$name $version=${program[*]@Q}")
done
exec squaresort-bench "${commands[@]}" "$@"
