#!/usr/bin/env bash
# Runs squaresort-bench with ClickHouse and DuckDB among the peers, as in:
#   apps/bench/peers.sh --format lines --style log --size 2GB --memory 256MiB -j2
set -euo pipefail
here=$(dirname "$0")
"$here/../../config/install-packages.sh" bench
databases=$("$here/peers/install.sh")

commands=()
for name in ClickHouse DuckDB; do
  program=(node "$databases" "${name,,}")
  version=$(SCRATCH=${databases%/*}/version "${program[@]}" --version)
  commands+=(--command "$name $version=${program[*]@Q}")
done
exec squaresort-bench "${commands[@]}" "$@"
