#!/usr/bin/env bash
# Kills checkpointed sorts at random moments until each has finished, and compares the result with
# GNU sort's. Usage: tests/kills.sh [KILLS [SEED [PROGRAM]]]. KINDS picks kinds of job by a pattern.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
wanted_kills=${1:-1000}
seed=${2:-$$}
program=$(realpath -m "${3:-$root/build/release/bin/squaresort}")
if (($# < 3)); then
  "$root/config/install-packages.sh" build test
  [[ -d $root/build/release ]] || (cd "$root" && cmake --preset release >/dev/null)
  cmake --build "$root/build/release" --target squaresort_cli squaresort_mpi >/dev/null
fi

mkdir -p "$root/build"
work=$(mktemp -d "$root/build/kills.XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$work"
export LC_ALL=C SQUARESORT_CONFIG=/dev/null
RANDOM=$seed

# Each kind has: its name; the flags of gen; those of sort; the size of a record, or 0 for lines;
# GNU sort's flags, for records as lines of hex digits; and the numbers of inputs and of outputs.
# No outputs means in place. The inputs of a "merge" are sorted first, those of a "packed" kind are
# compressed, and three "ranks" share their job.
all_kinds=(
  'numbers|--format u64be|--format u64be|8||1|1'
  'numbers-unique|--format u32be --dist range-n|--format u32be -u -r|4|-u -r|1|1'
  'records-stable|--format record:24 -k 4:u32be --dist zipf|--format record:24 -k 4:u32be -s|24|-s -k1.9,1.16|3|1'
  'gensort-in-place|--format gensort|--format gensort -s|100|-s -k1.1,1.20|1|0'
  'lines|--format lines --style url|--format lines|0||2|1'
  'lines-unique-in-place|--format lines --dist range-n|--format lines -t, -k1,1 -u|0|-t, -k1,1 -u|1|0'
  'numbers-parts|--format u64be --dist zipf|--format u64be|8||2|4'
  'lines-stable-parts|--format lines --dist range-sqrt|--format lines -t, -k1,1 -s|0|-t, -k1,1 -s|3|3'
  'records-unique-parts|--format record:40 -k 0:u32be --dist range-n|--format record:40 -k 0:u32be -u|40|-u -k1.1,1.8|1|2'
  'csv|--format lines --style csv --dist range-n|--format csv --no-header --quote none -k 2:num|0|-t, -k2,2n -s|2|1'
  'csv-packed|--format lines --style csv|--format csv --no-header --quote none -k 1:text --output-compression zstd:1|0|-t, -k1,1 -s|2|2'
  'csv-groups|--format lines --style csv --dist range-sqrt|--format csv --no-header --quote none -k 1:text -u|0|-t, -k1,1 -u|2|1'
  'lines-merge|--format lines --style url|--format lines|0||4|2'
  'numbers-limit|--format u64be|--format u64be --limit 2000000|8||1|1'
)
[[ ! -x $program-mpi ]] || all_kinds+=(
  'numbers-ranks|--format u64be|--format u64be|8||1|1'
  'csv-parts-ranks|--format lines --style csv --dist range-n|--format csv --no-header --quote none -k 2:num|0|-t, -k2,2n -s|2|2'
)
mapfile -t kinds < <(printf '%s\n' "${all_kinds[@]}" | grep -E "^[^|]*(${KINDS:-})")

fail() {
  trap - EXIT
  echo "kills: $name FAILED with seed $seed: $1. The files are in $work" >&2
  exit 1
}

# Makes the inputs and the expected result, and sets the arguments of the sort.
prepare() {
  local gen order record_bytes gnu num_inputs num_outputs i
  IFS='|' read -r name gen order record_bytes gnu num_inputs num_outputs <<<"$1"
  read -ra gen <<<"$gen"
  read -ra order <<<"$order"
  read -ra gnu <<<"$gnu"
  rm -rf ./*
  mkdir data
  inputs=() outputs=()
  for ((i = 0; i < num_inputs; ++i)); do
    "$program" gen "${gen[@]}" --size $((24 / num_inputs))M --seed "$RANDOM" -o "data/in$i"
    inputs+=("in$i")
  done
  if ((record_bytes == 0)); then
    sort "${gnu[@]}" data/*
  else
    cat data/* | basenc --base16 -w $((2 * record_bytes)) | sort "${gnu[@]}" | basenc --base16 -d
  fi >expected
  local action=sort
  case $name in
    *-limit) truncate -s $((order[-1] * record_bytes)) expected ;;
    *-merge) action=merge && for i in data/*; do sort "${gnu[@]}" -o "$i" "$i"; done ;;
    *-packed) for i in data/*; do split -b 1M --filter 'gzip -1' "$i" >packed && mv packed "$i"; done ;;
  esac
  for ((i = 0; i < num_outputs; ++i)); do outputs+=("out$i"); done
  ((num_outputs > 0)) || outputs=(in0)
  arguments=("$action" "${inputs[@]}" "${order[@]}" "${outputs[@]/#/--output=}" --checkpoint ck -S 16M
    -T d0 -T d1 -j 2)
}

# run_job [SIGNAL DELAY] sends the signal to the job, or to one of its ranks or all, unless it ends first.
run_job() {
  local limit=() victim=$((RANDOM % 4))
  (($# == 0)) || limit=(timeout --foreground --preserve-status -s "$1" "$2")
  if [[ $name != *-ranks ]]; then
    "${limit[@]}" "$program" "${arguments[@]}"
    return
  fi
  # shellcheck disable=SC2016 # Each rank drops the limit unless it is a victim.
  "$root/tests/support/local/mpirun" --bind-to none -n 3 bash -c '(($0 == 3 || $0 == OMPI_COMM_WORLD_RANK)) || shift "$1"
    exec "${@:2}"' $victim ${#limit[@]} "${limit[@]}" "$program-mpi" "${arguments[@]}"
}

begin_job() {
  cd "$work"
  rm -rf job
  mkdir job job/d0 job/d1
  cd job
  # The outputs get new files, so links to the inputs are as good as copies.
  ln ../data/* .
  for each in "${outputs[@]}"; do [[ -e $each ]] || echo old >"$each"; done
}

is_done() { zstd -dcf "${outputs[@]}" | cmp -s - ../expected; }

end_job() {
  is_done || fail 'the result differs'
  [[ $(find . -type f -printf '%P\n' | sort) == "$(printf '%s\n' "${inputs[@]}" "${outputs[@]}" | sort -u)" ]] ||
    fail 'files are left behind'
  cd "$work"
}

# After a kill, a single output is the old one or the whole result.
check_between() {
  ((${#outputs[@]} == 1)) || return 0
  [[ ${outputs[0]} -ef ../data/in0 ]] || cmp -s "${outputs[0]}" <(echo old) || is_done ||
    fail 'a kill left a partial output'
}

kills=0 jobs=0
for index in "${!kinds[@]}"; do
  prepare "${kinds[index]}"
  begin_job
  started=${EPOCHREALTIME/./}
  run_job || fail 'the sort failed without any kill'
  duration_us=$((${EPOCHREALTIME/./} - started))
  end_job

  due=$((wanted_kills * (index + 1) / ${#kinds[@]}))
  while ((kills < due)); do
    begin_job
    while ((kills < due)); do
      printf -v delay '%de-6' $((1 + duration_us * RANDOM / 32768))
      signal=KILL
      ((RANDOM % 5 > 0)) || signal=TERM
      status=0
      run_job $signal "$delay" || status=$?
      ((status != 0)) || break
      ((status == 137 || status == 143)) || fail "a resumed sort ended with status $status"
      ((++kills))
      check_between
    done
    ((status == 0)) || run_job || fail 'the last resume failed'
    end_job
    ((++jobs))
  done
  echo "$name: right after $kills kills in all"
done
echo "kills: $kills kills of $jobs jobs with seed $seed, and every result was right"
