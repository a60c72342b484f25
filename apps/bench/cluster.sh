#!/usr/bin/env bash
# Times squaresort-mpi with one rank and with four, on this machine. Each rank has one thread, and
# its scratch on a simulated disk of its own. The shared input and output are not slowed.
# Usage: cluster.sh [MEGABYTES [DISK_RATE]]
set -euo pipefail
cd "$(dirname "$0")/../.."
megabytes=${1:-200}
config/install-packages.sh build test bench
cmake --preset release >/dev/null
cmake --build build/release --target squaresort_cli simulated-rank >/dev/null
PATH=$PWD/build/release/bin:$PWD/build/release/apps:$PATH

work=$(mktemp -d "$PWD/build/cluster.XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir disk

# Prints the seconds from the first read to the synced output.
sort_on() {
  rm -f out
  mpirun -q -n "$1" --allow-run-as-root --oversubscribe --bind-to none --host localhost:4 \
    --mca plm_rsh_agent false --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo \
    simulated-rank disk "$rate" in "${order[@]}" -S 32MiB -j1 -T disk --compress no -o out --stats stats &&
    squaresort check -q out "${order[@]}" --against in && jq .seconds stats
}

rate=${2:-25MB}
for order in '--format gensort' '--format csv --key amount:num'; do
  read -ra order <<<"$order"
  for keys in uniform sorted; do
    squaresort gen "${order[@]:0:2}" --dist "$keys" --size "${megabytes}MB" -o in
    one=$(sort_on 1)
    four=$(sort_on 4)
    LC_ALL=C printf '%s, %s: one rank %.1f s, four %.1f s, ratio %.2f\n' "${order[1]}" "$keys" \
      "$one" "$four" "$(jq -n "$one / $four")"
  done
done
