#!/usr/bin/env bash
# Times JSON Lines, groups, counts, shuffles, Parquet and strings beside their peers, and compares the
# results. Usage: operations.sh [MEGABYTES [FOLDER [PATTERN]]], after a build of the release preset.
# PATTERN picks among the jobs at the end. It needs micromamba, mamba or conda for the peers.
set -euo pipefail
megabytes=${1:-2000}
work=$(realpath -m "${2:-build/benchmarks}")/operations
pattern=${3:-.}
cd "$(dirname "$0")/../.."
source config/environment.sh
PATH=$PWD/build/release/bin:$PWD/build/release/apps:$PATH
environment=$PWD/build/python/env
conda_environment "$environment" python=3.12 polars pyarrow python-duckdb libparquet
cmake -G Ninja -S lib/parquet -B build/python/parquet -DCMAKE_BUILD_TYPE=Release \
  -DCMAKE_PREFIX_PATH="$environment" -DCMAKE_INSTALL_PREFIX="$environment" >/dev/null
cmake --build build/python/parquet --target install >/dev/null
peer=("$environment/bin/python" -B "$PWD/apps/bench/peers/frames.py")
databases=$(apps/bench/peers/install.sh)

mkdir -p "$work"
trap 'rm -rf "$work"' EXIT
cd "$work"
# needs_room MULTIPLE
needs_room() {
  (($(df --output=avail -BMB . | tr -dc 0-9) < $1 * megabytes)) || return 0
  echo "operations.sh: $work needs $(($1 * megabytes)) MB free" >&2
  exit 3
}
needs_room 6
export LC_ALL=C SQUARESORT_CONFIG=/dev/null
sort=(squaresort sort --memory 256MiB -j2 -T . --stats stats)
module=(env "SQUARESORT_PARQUET=$environment/lib/libsquaresort_parquet.so" "LD_PRELOAD=$environment/lib/libstdc++.so.6")

# timed LABEL RUNS OUTPUT COMMAND... prints the median run, from an input that is not cached to a synced output.
timed() {
  local run
  : >runs
  for ((run = 0; run < $2; ++run)); do
    rm -f "$3" && sync && dd if=in iflag=nocache count=0 status=none
    # shellcheck disable=SC2016
    command time -f '%e s, %U s of user CPU, %M KiB' -ao runs bash -c '"$@" && sync "$0"' "$3" "${@:4}" 2>failure || {
      printf '%-36s failed: %s\n' "$1" "$(tail -n 20 failure | grep -m1 -iE 'error|memory' | cut -c1-80)"
      return 1
    }
  done
  printf '%-36s %s\n' "$1" "$(sort -n runs | sed -n "$((($2 + 1) / 2))p")"
}

# duckdb JOB MIB
duckdb() { timed "  DuckDB in $2 MiB" 1 theirs "${peer[@]}" "$1" in theirs "$2"; }

# clickhouse WORK MIB
clickhouse() {
  timed "  ClickHouse in $2 MiB" 1 theirs env FORMAT="$1" INPUT="$PWD/in" OUTPUT="$PWD/theirs" SCRATCH="$PWD/clickhouse" \
    MEMORY_MIB="$2" THREADS=2 node "$databases" clickhouse
}

jsonl() {
  squaresort gen --format jsonl --size "${megabytes}MB" -o in
  timed 'JSON Lines as plain lines' 3 ours "${sort[@]}" in --format lines -o ours
  for job in user.id/by-number time:date/by-time; do
    timed "JSON Lines by ${job%/*}" 3 ours "${sort[@]}" in --format jsonl -k "${job%/*}" -o ours
    squaresort check -q ours --format jsonl -k "${job%/*}" --against in
    duckdb "${job#*/}" 256
    squaresort check -q theirs --format jsonl -k "${job%/*}" --against ours
    clickhouse "jsonl -k${job%/*}" 256
    squaresort check -q theirs --format jsonl -k "${job%/*}" --against ours
  done
}

newest() {
  "${peer[@]}" make-updates - in "$megabytes"
  timed 'The newest of each key' 3 ours "${sort[@]}" in --format csv -k customer:num -k updated:date:desc --group 1 -u -o ours
  duckdb newest 256 || duckdb newest 1024
  cmp ours theirs
  clickhouse 'csv newest' 256
  tail -n +2 ours | cmp - theirs
}

count() {
  "${peer[@]}" make-urls - in "$((megabytes * 100 / 101))"
  timed 'Counts of URLs' 3 ours "${sort[@]}" in --format lines --count -o ours
  jq -r '"  moved \((.bytes_read + .bytes_written) / .input_bytes * 100 | round / 100)N"' stats
  duckdb count 256
  cmp ours theirs
  timed '  sort | uniq -c' 1 theirs bash -c 'sort -S 256M --parallel=2 --batch-size=200 -T . in | uniq -c >theirs'
  cmp ours theirs
}

shuffle() {
  for format in lines csv u64; do
    squaresort gen --format $format --size "${megabytes}MB" -o in
    timed "A shuffle of $format" 3 ours "${sort[@]}" in --format $format --shuffle -o ours
    squaresort check -q ours --format $format --shuffle --against in
    timed '  Its sort' 3 ours "${sort[@]}" in --format $format -o ours
  done
}

parquet() {
  "${peer[@]}" make-parquet - in "$megabytes"
  timed "Parquet of $(($(stat -c %s in) / 1000000)) MB by two keys" 1 ours "${module[@]}" "${sort[@]}" in --format parquet -k shop -k price:desc -o ours
  "${peer[@]}" digest ours ours.digest
  agrees() { "${peer[@]}" digest theirs theirs.digest && cmp ours.digest theirs.digest; }
  if duckdb parquet 1024; then agrees; fi
  if clickhouse 'parquet -kshop -kprice:desc' 1024; then agrees; fi
  if timed '  Polars' 1 theirs "${peer[@]}" polars in theirs; then agrees; fi
  timed '  Rewritten unsorted by DuckDB' 1 theirs "${peer[@]}" rewrite in theirs 1024
  timed '  Rewritten unsorted by pyarrow' 1 theirs "${peer[@]}" pyarrow in theirs
}

# These two are for the peak RSS.
wide() {
  "${peer[@]}" make-wide - in $((megabytes / 4))
  timed 'Parquet of 500 columns' 1 ours "${module[@]}" "${sort[@]}" in --format parquet -k c0 -k c1:desc -o ours
  "${module[@]}" squaresort check -q ours --format parquet -k c0 -k c1:desc --against in
}

tenfold() {
  needs_room 30
  "${peer[@]}" make-parquet - in "$megabytes"
  timed 'That Parquet file ten times' 1 ours "${module[@]}" "${sort[@]}" in in in in in in in in in in \
    --format parquet -k shop -k price:desc -o ours
  jq -r '"  \(.outputs[0].records) rows written"' stats
}

strings() {
  string-bench make in $((megabytes * 5000))
  for _ in 1 2 3 4 5; do
    for way in lines strings; do string-bench $way in 256; done
  done
}

for job in jsonl newest count shuffle parquet wide tenfold strings; do
  if [[ $job =~ $pattern ]]; then "$job"; fi
  rm -f in ours theirs
done
