#!/usr/bin/env bash
# Times sqsort beside GNU sort in several locales, and compares their outputs.
#
#     apps/bench/locales.sh [large [ROW...] | sizes [SIZE...]]
#
# SIZE is that of the large rows, and WORK a folder in which to keep the data and the locales.
# Inputs are in the page cache. The large rows write to a file, and `sizes` to /dev/null but for -o.
set -euo pipefail
size=${SIZE:-1GB}
work=${WORK:-$(mktemp -d /var/tmp/locales.XXXXXX)}
[[ -v WORK ]] || trap 'rm -rf "$work"' EXIT
mkdir -p "$work/locales" && cd "$work"
export LOCPATH=$PWD/locales
for name in en_US cs_CZ; do
  [[ -e locales/$name.UTF-8 ]] || localedef -i $name -f UTF-8 locales/$name.UTF-8
done

# names SYLLABLES SIZE writes lines of a surname, a first name and a town, with many repeats.
names() {
  python3 - "$1" "$(numfmt --from=si "${2%B}")" <<'END'
import random, sys
pick = random.Random(1)
words = lambda count: ["".join(pick.choices(sys.argv[1].split(), k=pick.randint(2, 4))).title() for _ in range(count)]
columns, left = (words(200000), words(2000), words(5000)), int(sys.argv[2])
while left > 0:
    rows = zip(*(pick.choices(each, k=10000) for each in columns))
    left -= sys.stdout.buffer.write("".join("%s, %s (%s)\n" % row for row in rows).encode())
END
}

# data STYLE SIZE prints the name of such a file.
data() {
  [[ -e $1.$2 ]] || case $1 in
    accents) names "an be ber ça cha če da dé el ér fa gü ha ja ka kö la lé ma mü na ño ol øy pe ra ré ří sa se ša ta ße va vá zo že" "$2" ;;
    cyrillic) names "ан ба ва го да ев ёр жу за ий ка ко ла ли ма ми на ни ов пе ра ро са се та ту фе ха це чи ша юр як" "$2" ;;
    *) squaresort gen --format lines --style "$1" --size "$2" ;;
  esac >"$1.$2"
  echo "$1.$2"
}

rows=('en_US log' 'en_US url' 'en_US csv -t, -k2,2n' 'en_US bed -k2,2n' 'en_US bed -k1,1 -k2,2n' 'en_US accents'
  'en_US cyrillic' 'cs_CZ accents' 'cs_CZ log' 'cs_CZ bed -k1,1 -k2,2n')

# large [ROW...] takes the rows' numbers, from 0.
large() {
  local row words input program TIMEFORMAT='%R %U %S'
  (($# > 0)) || set -- "${!rows[@]}"
  for row; do
    read -ra words <<<"${rows[row]}"
    input=$(data "${words[1]}" "$size")
    for program in sqsort sort; do
      { time LC_ALL=${words[0]}.UTF-8 $program -S 256M --parallel 2 -T . "${words[@]:2}" "$input" -o $program.out; } 2>$program.time
    done
    cmp sqsort.out sort.out
    rm sqsort.out sort.out
    paste sqsort.time sort.time | LC_ALL=C awk -v row="${rows[row]}, $size" \
      '{ printf "%s: sqsort %.2f s (CPU %.2f), GNU sort %.1f s (CPU %.1f), %.1f times\n", row, $1, $2 + $3, $4, $5 + $6, $4 / $1 }'
  done
}

# ratio WORD... prints sqsort's median time over GNU sort's. They take turns for a second, five times at least.
ratio() {
  python3 - "$@" <<'END'
import os, shutil, statistics, sys, time
times = {shutil.which("sqsort"): [], shutil.which("sort"): []}
quiet, environment = [(os.POSIX_SPAWN_OPEN, 1, "/dev/null", os.O_WRONLY, 0)], dict(os.environ)
end, turns = time.monotonic() + 1, 0
while (turns := turns + 1) <= 5 or time.monotonic() < end:
    for program, taken in times.items():
        if "copy" in sys.argv:
            shutil.copyfile("unsorted", "fresh")
            os.remove("copy")
            os.rename("fresh", "copy")
        start = time.perf_counter()
        if os.waitpid(os.posix_spawn(program, [program, *sys.argv[1:]], environment, file_actions=quiet), 0)[1]:
            sys.exit(f"{program} failed")
        taken.append(time.perf_counter() - start)
ours, theirs = map(statistics.median, times.values())
print(f" {ours / theirs:8.2f}", end="")
END
}

sizes() {
  local each locale input
  (($# > 0)) || set -- 500B 10KB 30KB 100KB 300KB 1MB 3MB 10MB 30MB 100MB
  printf '%-20s %8s %8s %8s %8s\n' '' sort -c -m '-o input'
  for locale in C en_US.UTF-8; do
    for each; do
      export LC_ALL=$locale
      input=$(data "${STYLE:-log}" "$each")
      ln -sf "$input" unsorted && touch copy
      sqsort "$input" >sorted
      sed -n '1~2p' sorted >odd
      sed -n '2~2p' sorted >even
      printf '%-12s %7s' $locale "$each"
      ratio unsorted
      ratio -c sorted
      ratio -m odd even
      ratio -o copy copy
      echo
    done
  done
}

if (($# > 0)); then
  "$@"
else
  large
  sizes
fi
