#!/usr/bin/env bash
# Sorts a terabyte on a small disk: u64 below 2^18, from a pipe to a pipe, so that scratch packs to
# little. The result is verified against the producer's count of each key.
# Usage: terabyte.sh [GIGABYTES [MEMORY]]. Scratch goes in $TMPDIR, or else in build.
set -euo pipefail
cd "$(dirname "$0")/../.."
gigabytes=${1:-1000}
config/install-packages.sh build bench
cmake --preset release >/dev/null
cmake --build build/release --target squaresort_cli small-keys >/dev/null
PATH=$PWD/build/release/bin:$PWD/build/release/apps:$PATH

work=$(mktemp -d "${TMPDIR:-build}/terabyte.XXXXXX")
trap 'rm -rf "$work"' EXIT
needed=$((gigabytes / 40 + 1))
if (($(df --output=avail -B 1GB "$work" | tail -n 1) < needed)); then
  echo "terabyte.sh: this needs $needed GB free in $work" >&2
  exit 3
fi

small-keys make $((gigabytes * 125000000)) "$work/tally" |
  command time -o "$work/usage" -f '%e s, of which the sorter had %U + %S s of CPU; peak RSS %M KiB' \
    squaresort sort --format u64 -S "${2:-2GiB}" -T "$work" --stats "$work/stats" |
  small-keys verify "$work/tally"
echo "$gigabytes GB sorted and verified in $(<"$work/usage")"
jq -c '{records, levels, columns, buckets, peak_scratch_bytes, phases}' "$work/stats"
