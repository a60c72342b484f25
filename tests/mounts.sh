#!/usr/bin/env bash
# Tries the program on real ext4, XFS, btrfs and overlay mounts, as root and as another user.
# Usage: tests/mounts.sh [PROGRAM]. Where it may not mount, it says so and succeeds.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
program=$(realpath "${1:-$root/build/release/bin/squaresort}")

skip_all() {
  echo "mounts: SKIPPED, since $1"
  exit 0
}
if [[ -z ${SQUARESORT_OWN_MOUNTS:-} ]]; then
  ((EUID == 0)) || skip_all 'only root may mount'
  unshare --mount true 2>/dev/null || skip_all 'this container may not mount'
  "$root/config/install-packages.sh" mounts
  # The mounts and their loop devices end with this namespace, even after SIGKILL.
  SQUARESORT_OWN_MOUNTS=1 exec unshare --mount "$0" "$program"
fi

work=$(mktemp -d /var/tmp/squaresort-mounts.XXXXXX)
trap 'cd /; umount -R "$work/m" 2>/dev/null || true; rm -rf --one-file-system "$work"' EXIT
chmod 755 "$work"
mkdir "$work/m"
mount -t tmpfs none "$work/m"
install -m 755 "$program" "$work/squaresort"
export PATH=$work:$PATH LC_ALL=C SQUARESORT_CONFIG=/dev/null
unset TMPDIR
readonly mib=1048576 user=54321 owner=54322 team=54323

# 24 MB of records, which need scratch at this budget, and their order by GNU sort.
head -c 24000000 /dev/urandom >"$work/in"
basenc --base16 -w 200 "$work/in" | sort | basenc --base16 -d >"$work/sorted"
chmod 644 "$work/in"
records=(--format record:100 -S 16M -j 2)

as_user() { setpriv --reuid $user --regid $user --groups $team "$@"; }
is() { [[ $1 == "$2" ]] || { printf 'got:\n%s\nexpected:\n%s\n' "$1" "$2" && false; }; }
free_mib() { sync -f . && echo $(($(stat -f -c '%a * %S' .) / mib)); }
attributes() { stat -c '%u %g %a' "$1" && getfacl -cnE "$1" && getfattr -d "$1"; }

# Fills the file system up to this many mebibytes. It takes btrfs several steps to know its room.
leave_free() {
  local step spare
  for step in 1 2 3 4; do
    spare=$(($(free_mib) - $1))
    ((spare <= 0)) || fallocate -l ${spare}M filler$step
  done
}

# Expects status 3 and this cause. A sort that had begun would have shown its progress first.
refused_early() {
  local status=0 message
  message=$("${@:2}" --progress 2>&1) || status=$?
  [[ $status == 3 && $message == *"$1"* && $message != *$'\n'* ]] || is "$status $message" "3 $1"
}

# Each check runs in an empty folder, which everybody may write.

sorts_and_checkpoints_as_a_user() {
  as_user squaresort sort "$work/in" "${records[@]}" -o out
  cmp out "$work/sorted"
  as_user squaresort sort out "${records[@]}" --checkpoint ck -o out
  cmp out "$work/sorted"
  is "$(find . -type f)" ./out
}

keeps_acl_and_attributes() {
  printf 'b\na\n' | tee acl >plain
  chown $user:$team acl plain
  chmod 640 acl plain
  setfacl -m u:$owner:rw,g::- acl
  setfattr -n user.origin -v survey acl
  setfacl -d -m u:$owner:rwx . # A new file would inherit this.
  for name in acl plain; do
    before=$(attributes $name)
    for who in as_user env; do
      $who squaresort sort $name --format lines -o $name
      is "$(attributes $name)" "$before"
      $who squaresort sort $name --format lines --checkpoint ck -o $name
      is "$(attributes $name)" "$before"
    done
    is "$(cat $name)" $'a\nb'
  done
}

hands_over_without_widening_access() {
  printf 'b\na\n' >f
  chown $owner:$owner f
  setfacl --set u::rw,u:$user:rw,g::r,o::- f
  message=$(as_user squaresort sort f --format lines -o f 2>&1)
  [[ $message == *'warning'*'will belong to'* ]]
  is "$(cat f)" $'a\nb'
  is "$(getfacl -cnE f | xargs)" \
    "user::rw- user:$owner:rw- group::--- group:$owner:r-- mask::rw- other::---"
}

refuses_what_cannot_be_renamed() {
  echo old | tee theirs >fixed
  chmod 666 theirs
  chmod +t .
  refused_early sticky as_user squaresort sort "$work/in" "${records[@]}" -o theirs
  refused_early sticky as_user squaresort plan "$work/in" "${records[@]}" -o theirs
  chattr +a fixed
  refused_early append-only squaresort sort "$work/in" "${records[@]}" -o fixed
  chattr -a fixed
  chattr +a .
  refused_early append-only squaresort sort "$work/in" "${records[@]}" -o fixed
  chattr -a .
  is "$(cat theirs fixed)" $'old\nold'
}

writes_into_a_drop_box() {
  mkdir -m 733 box
  as_user squaresort sort --format lines -o box/out <<<$'b\na'
  is "$(cat box/out)" $'a\nb'
}

reads_anothers_file_past_the_cache() {
  dd if="$work/in" of=in bs=1M conv=fsync status=none
  dd if=in iflag=nocache count=0 status=none
  as_user squaresort sort in "${records[@]}" -T . | cmp - "$work/sorted"
  # btrfs uses the cache whenever it fills memory that is still untouched.
  (($(fincore -bno RES in) < 16 * mib))
}

unique_takes_only_the_room_it_needs() {
  truncate -s 64M "$work/zeros"
  leave_free 32
  as_user squaresort sort "$work/zeros" --format u64 -S 16M -T "$work/m" -q -u --checkpoint ck -o out
  cmp out <(head -c 8 /dev/zero)
  (($(free_mib) >= 24))
}

passes_over_a_full_disk() {
  leave_free 8
  squaresort sort "$work/in" "${records[@]}" -T . -T "$work" | cmp - "$work/sorted"
}

counts_shared_room_once() {
  mkdir scratch
  leave_free 36
  local disk=${beneath:-$PWD}/scratch
  if [[ $system == btrfs ]]; then rmdir scratch && btrfs -q subvolume create scratch; fi
  mkdir -p "$disk"
  refused_early 'beside the output' squaresort sort "$work/in" "${records[@]}" -T "$disk" -o out
}

sees_a_quota() {
  btrfs quota enable .
  btrfs -q subvolume create limited
  chmod 777 limited
  btrfs qgroup limit 16M limited
  refused_early quota as_user squaresort sort "$work/in" "${records[@]}" -T . -o limited/out
  refused_early 'by its quota' as_user squaresort sort "$work/in" "${records[@]}" -T limited -o out
  btrfs qgroup limit 40M limited
  as_user squaresort sort "$work/in" "${records[@]}" -T . -o limited/out
  cmp limited/out "$work/sorted"
}

refuses_an_output_longer_than_a_file() {
  truncate -s 17G "$work/long"
  refused_early 'allows files of only' squaresort sort "$work/long" --format u64 -T "$work" -o out
}

works_without_proc() {
  # shellcheck disable=SC2016 # The inner shell expands it.
  unshare --mount bash -c 'mount -t tmpfs none /proc && exec "$@"' - \
    squaresort sort "$work/in" "${records[@]}" -o out
  cmp out "$work/sorted"
}

passed=0 failed=0 skipped=0

# Usage: make_system NAME SIZE MKFS...
make_system() {
  system=$1
  mkdir "$work/m/$1"
  truncate -s "$2" "$work/$1.img"
  "${@:3}" "$work/$1.img" >/dev/null
  mount -o loop "$work/$1.img" "$work/m/$1" 2>/dev/null && return
  echo "SKIPPED $1: it cannot be mounted here"
  ((++skipped))
  return 1
}

run() {
  local check place
  for check in "$@"; do
    place=$work/m/$system/$check
    mkdir -m 777 "$place"
    # In the background, so that the test of its status does not switch off `set -e` within it.
    (
      set -E
      trap 'echo "line $LINENO: $BASH_COMMAND"' ERR
      cd "$place"
      "$check"
    ) >"$work/log" 2>&1 &
    if wait $!; then
      ((++passed))
    else
      ((++failed))
      echo "FAILED $system: $check"
      cat "$work/log"
    fi
    rm -rf "$place" || true
  done
}

everywhere=(sorts_and_checkpoints_as_a_user keeps_acl_and_attributes
  hands_over_without_widening_access refuses_what_cannot_be_renamed writes_into_a_drop_box
  reads_anothers_file_past_the_cache unique_takes_only_the_room_it_needs passes_over_a_full_disk
  counts_shared_room_once)

if make_system ext4 200M mkfs.ext4 -q -b 4096 -m 0; then
  run "${everywhere[@]}" works_without_proc
  system=overlay
  mkdir "$work"/m/{overlay,ext4/{lower,upper,work}}
  if mount -t overlay none "$work/m/overlay" \
    -o "lowerdir=$work/m/ext4/lower,upperdir=$work/m/ext4/upper,workdir=$work/m/ext4/work"; then
    beneath=$work/m/ext4 run "${everywhere[@]}"
  else
    echo 'SKIPPED overlay: it cannot be mounted here'
    ((++skipped))
  fi
fi
if make_system xfs 320M mkfs.xfs -q; then run "${everywhere[@]}"; fi
if make_system btrfs 320M mkfs.btrfs -q; then run "${everywhere[@]}" sees_a_quota; fi
# Direct I/O needs whole sectors, and these are four pages long.
if make_system xfs-16k 320M mkfs.xfs -q -b size=16k -s size=16k; then
  run sorts_and_checkpoints_as_a_user
fi
# With such small blocks and no extents, a file ends at 16 GiB as others do at 16 TiB.
if make_system ext4-short 20G mkfs.ext4 -q -b 1024 -N 1000 -m 0 \
  -O ^extent,^64bit,^has_journal,^resize_inode; then
  run refuses_an_output_longer_than_a_file
fi

echo "mounts: $passed passed, $failed failed, $skipped skipped"
((failed == 0))
