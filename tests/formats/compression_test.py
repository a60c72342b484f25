"""Compressed inputs and outputs, against the codecs' own programs."""

import random
import shutil
import unittest

from program import ProgramTest

CODECS = {"gz": "gzip", "zst": "zstd", "xz": "xz", "bz2": "bzip2", "lz4": "lz4"}
BGZIP = ["bgzip"] if shutil.which("bgzip") else []  # conda-forge has none.
SORT = "squaresort sort --format lines"


def lines(count, seed=0):
    rng = random.Random(seed)
    return [b"%d and then some text\n" % rng.randrange(10**9) for _ in range(count)]


class Compression(ProgramTest):
    def setUp(self):
        super().setUp()
        self.lines = lines(40_000)
        self.write("in", b"".join(self.lines))
        self.sorted = b"".join(sorted(self.lines))

    def test_reads_by_first_bytes_and_writes_by_suffix(self):
        for suffix, program in CODECS.items():
            # The members divide a line.
            self.ok(f"(head -c 1001 in | {program} -1; {program} </dev/null; tail -c +1002 in | {program} -1) > packed")
            self.same(self.ok(f"{SORT} packed"), self.sorted, program)
            self.ok(f"cat packed | {SORT} -o out.{suffix}")
            self.same(self.ok(f"{program} -dc out.{suffix}"), self.sorted, program)
            self.ok(f"squaresort check --format lines out.{suffix} --against packed -q")
            self.same(self.ok(f"{SORT} /dev/null --output-compression {program}:1 | {program} -dc"), b"")
        for pack in (*BGZIP, "pzstd -q", "gzip | cat - <(head -c 999 /dev/zero)", "zstd --long=24"):
            self.same(self.ok(f"<in {pack} | {SORT}"), self.sorted, pack)

    def test_the_flags_overrule(self):
        self.ok("gzip -k in")
        self.same(self.ok(f"{SORT} in -o out.gz --output-compression none; cat out.gz"), self.sorted)
        self.same(self.ok(f"{SORT} out.gz"), self.sorted)
        sizes = [len(self.ok(f"{SORT} in --output-compression gzip:{level}")) for level in (1, 9)]
        self.assertGreater(sizes[0], sizes[1])
        self.refused(f"{SORT} in.gz --input-compression none", "gzip data")
        self.refused(f"{SORT} in --input-compression zstd", "damaged")
        self.refused(f"{SORT} in --output-compression zip", "choose from", "--output-compression")
        self.refused(f"{SORT} in --output-compression zstd:99", "levels 1 to 22")

    def test_numbers_need_the_suffix(self):
        numbers = random.Random(1).randbytes(100_000)
        self.write("n", numbers)
        self.ok("zstd -q n; cp n.zst hidden")
        self.same(self.ok("squaresort sort --format u8 n.zst"), bytes(sorted(numbers)))
        self.refused("squaresort sort --format u8 hidden", "--input-compression zstd")
        self.same(self.ok("squaresort sort --format u8 --input-compression zstd <hidden"), bytes(sorted(numbers)))
        self.refused("squaresort sort --format record:7 n.zst", "partial")

    def test_a_cut_or_damaged_input_leaves_no_output(self):
        self.write("out", "old")
        for suffix, program in [*CODECS.items(), *(("gz", each) for each in BGZIP)]:
            whole = self.ok(f"{program} -c in" if program == "bgzip" else f"{program} -1 -c in")
            middle = len(whole) // 2
            faults = [whole[:length] for length in (0, 1, 5, middle, len(whole) - 1)]
            faults += [whole[:middle] + bytes([whole[middle] ^ 16]) + whole[middle + 1:], whole + b"and more"]
            if program == "bgzip":
                faults.append(whole[:-28])
            for bad in faults:
                self.write(f"bad.{suffix}", bad)
                self.refused(f"{SORT} in bad.{suffix} -o out", f"data in 'bad.{suffix}' is")
            self.refused(SORT, "cut short", given=whole[:middle])
        self.same(self.read("out"), "old")

    def test_tabix_indexes_our_gzip(self):
        rng = random.Random(2)
        rows = [(f"chr{rng.randint(1, 12)}", rng.randrange(1, 10**6)) for _ in range(30_000)]
        self.write("in.vcf", "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n" +
                   "".join(f"{chromosome}\t{place}\t.\tA\tT\t.\t.\t.\n" for chromosome, place in rows))
        self.ok("squaresort sort in.vcf --format tsv --header-prefix '#' -k CHROM:natural -k POS:num -o out.vcf.gz")
        found = self.ok("tabix out.vcf.gz; tabix out.vcf.gz chr10:1-500000 | cut -f2")
        self.assertEqual(list(map(int, found.split())),
                         sorted(place for chromosome, place in rows if chromosome == "chr10" and place <= 500_000))

    def test_windows_count_against_the_budget(self):
        self.ok("cat in | zstd --long=26 > wide.zst; xz -k --lzma2=preset=0,dict=64MiB in; "
                "(zstd <in; cat wide.zst) > later.zst")
        for name in ("wide.zst", "in.xz", "later.zst"):
            self.refused(f"{SORT} {name} -S 32M", "to be decompressed", "--memory")
            budget = self.shell(f"{SORT} {name} -S 32M").stderr.split()[-1].rstrip(b")").decode()
            while (done := self.shell(f"{SORT} {name} -u -S {budget}")).returncode != 0 and name == "later.zst":
                self.assertNotEqual(budget, budget := done.stderr.split()[-1].rstrip(b")").decode())
            self.same(done.stdout, b"".join(sorted(set(self.lines))), name)
        self.assertRegex(self.ok("squaresort plan --format lines wide.zst -S 256M").decode(), r"I/O: +[7-9]\d\.")
        self.refused(f"{SORT} in -S 16M -o out.zst --output-compression zstd:19", "lower level")


if __name__ == "__main__":
    unittest.main()
