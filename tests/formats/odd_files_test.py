"""Files and rows that contradict their names or their start, and cells as other programs write them."""

import datetime
import random
import unittest

import numpy

from program import ProgramTest, as_bytes

CODECS = {"gz": "gzip", "zst": "zstd", "xz": "xz", "bz2": "bzip2", "lz4": "lz4"}


class Case(ProgramTest):
    def sorts(self, given, flags, expected, name="in.csv"):
        self.write(name, given)
        self.same(self.ok(f"squaresort sort {name} {flags}"), expected, flags)

    def in_order(self, flags, *cells):
        """The cells are in their right order. Equal ones are given in that order too."""
        rows = [as_bytes(cell) + b"|%d\n" % i for i, cell in enumerate(cells)]
        self.sorts(b"c|i\n" + b"".join(reversed(rows)), f"-t '|' {flags} -k i:num", b"c|i\n" + b"".join(rows))

    def stops(self, given, flags, *causes, name="in.csv"):
        self.write(name, given)
        for command in ("sort", "merge", "check"):
            self.refused(f"squaresort {command} {name} {flags}", *causes)


class Names(Case):
    def test_a_damaged_codec_is_not_text(self):
        for suffix, program in CODECS.items():
            packed = b"\0" + self.ok(f"seq 1000 | {program}")[1:]
            self.write(f"x.{suffix}", packed)
            self.refused(f"squaresort sort x.{suffix} --format lines -o x.{suffix}", f"x.{suffix}")
            self.refused(f"squaresort sort x.{suffix} --format lines", f"x.{suffix}")
            self.assertEqual(self.read(f"x.{suffix}"), packed)

    def test_a_codec_that_we_lack_is_not_text(self):
        for name in ("hadoop.lz4", "x.br", "x.deflate", "x.gzip", "x.zlib", "x.Z", "x.sz", "x.pq"):
            self.write(name, b"\0\0\x10\0" + random.Random(1).randbytes(2000))
            self.refused(f"squaresort sort {name} --format lines -o {name}", name)

    def test_skippable_frames_come_first(self):
        for suffix in ("zst", "lz4"):
            packed = b"\x5e\x2a\x4d\x18\4\0\0\0abcd" + self.ok([CODECS[suffix]], "b\na\n")
            self.sorts(packed, "--format lines", "a\nb\n", f"in.{suffix}")

    def test_a_name_of_another_format(self):
        self.write("t.csv", "a,b\n" + "c,d\n" * 99)
        for suffix in ("parquet", "xlsx", "npy", "json", "tsv", "xlsx.gz"):
            self.refused(f"squaresort sort t.csv -o t.{suffix}", f"t.{suffix}", "another format")
        self.refused("squaresort sort t.csv --format u8 -o t.csv", "t.csv", "--format", "--as-is")
        self.assertEqual(self.read("t.csv"), b"a,b\n" + b"c,d\n" * 99)
        self.same(self.ok("squaresort sort t.csv --format u8 --as-is"), bytes(sorted(self.read("t.csv"))))

    def test_a_small_output_is_one_frame(self):
        self.write("in.csv", "n\n3\n1\n2\n")
        for suffix, magic in (("zst", b"\x28\xb5\x2f\xfd"), ("lz4", b"\x04\x22\x4d\x18")):
            self.ok(f"squaresort sort in.csv -o out.{suffix}")
            self.assertEqual(self.read(f"out.{suffix}").count(magic), 1)
            self.assertEqual(self.ok(f"{CODECS[suffix]} -dc < out.{suffix}"), b"n\n1\n2\n3\n")

    def test_sequences_after_the_rows_of_gff(self):
        self.write("in.gff", "##gff-version 3\n" + "b\t2\na\t1\n" * 50_000 + "##FASTA\n>a\nACGT\n")
        for form in ("lines", "tsv --no-header"):
            self.refused(f"squaresort sort in.gff --header-prefix '#' --format {form} -o out", "##FASTA")

    def test_a_matrix_in_fortran_order_gets_the_line_that_converts_it(self):
        matrix = numpy.arange(12, 0, -1).reshape(4, 3)
        numpy.save(self.folder / "in.npy", numpy.asfortranarray(matrix))
        self.refused("squaresort sort in.npy -o out.npy", "Fortran", "ascontiguousarray")


class Guesses(Case):
    def test_a_header_that_is_a_value(self):
        self.stops("5,a\n3,b\n1,c\n", "-k 1:num", "line 1", "--no-header")
        self.stops("2026-01-05,a\n2025-01-01,b\n", "-k 1:date", "line 1", "--no-header")
        self.stops("X\t5\t9\n1\t5\t9\n2\t1\t3\n", "-k 1:natural -k 2:num", "line 1", "--no-header", name="in.tsv")
        for top in ("0,1", "NA,1"):
            self.stops(f"{top}\n3,5\n1,7\n", "-k 1:num:desc", "line 1", "--no-header")
        self.stops("0,1,2\n3,5,1\n1,4,1\n", "-k 1:num", "line 1", "--header 1")
        self.sorts("5,a\n3,b\n1,c\n", "-k 1:num --header 1", "5,a\n1,c\n3,b\n")

    def test_quotes_that_join_lines(self):
        given = 'k\tv\nd\t1\nc\t"x\tmore\na\t5"\nb\t2\n'
        self.stops(given, "-k k", "line 3", "--quote none", name="in.tsv")
        self.sorts(given, "-k k --quote none --lenient", 'k\tv\na\t5"\nb\t2\nc\t"x\tmore\nd\t1\n', "in.tsv")

    def test_qualities_of_sam_never_join_rows_in_silence(self):
        for seed in range(60):
            rng = random.Random(seed)
            rows = [f"r{i}\t{rng.randrange(999)}\t" + "".join(rng.choices('I"', k=rng.randint(1, 5)))
                    + "\tNM:i:0" * rng.randrange(3) + "\n" for i in range(rng.choice([3, 10, 300]))]
            self.write("in.tsv", "".join(rows))
            done = self.shell("squaresort sort in.tsv --no-header -k 2:num")
            if done.stdout.decode() != "".join(sorted(rows, key=lambda row: int(row.split("\t")[1]))):
                self.assertIn(b"--quote none", done.stderr, seed)

    def test_inputs_whose_quotes_differ(self):
        self.write("b.tsv", 'k\tv\n"c"\t1\n"a"\t1\n')
        self.sorts('k\tv\n"b"\t1\n', "b.tsv -k k", 'k\tv\n"a"\t1\n"b"\t1\n"c"\t1\n', "in.tsv")
        self.stops('k\tv\n"b"\t1\nd\t1\n', "b.tsv -k k", "line 2 of 'in.tsv'", "--quote none", name="in.tsv")

    def test_rows_without_a_header_are_held_against_most(self):
        self.stops("1,A,5\n2,B, Ltd,1\n3,C,3\n", "--no-header -k 3:text", "line 2", "--quote")
        self.stops("3\tz\t5\n1\ta\\\tb\t9\n2\tc\t7\n", "--no-header -k 3:text", "line 2", "--escape", name="in.tsv")
        self.stops(" 9 b\n10 a\n 8 c\n", "-t ' ' --no-header -k 2:text", "line 1", "blanks")
        self.sorts("b,1\na,2,x\nc,3\n", "--no-header -k 1", "a,2,x\nb,1\nc,3\n")
        self.sorts("b\t2\na\t1\tx\nc\t3\n", "--no-header -k 2:num", "a\t1\tx\nb\t2\nc\t3\n", "in.tsv")

    def test_a_cell_is_not_blamed_for_its_row(self):
        for given, flags, remedy in (("3\tz\n1\ta\\\nb\n2\tc\n", "--no-header -k 1:num", "--escape"),
                                     ("name,n\nA, Ltd,1\nB,5\n", "-k n:num", "--quote")):
            self.write("in.csv", given)
            self.refused(f"squaresort sort in.csv {flags}", remedy)
            self.assertNotIn(b"--null", self.shell(f"squaresort sort in.csv {flags}").stderr)

    def test_a_count_stays_under_its_name(self):
        self.sorts("a\tb\nr1\t3\tx\nr2\t1\ty\n", "-k a:num --count", "a\tb\tcount\nr2\t1\ty\t1\nr1\t3\tx\t1\n", "in.tsv")
        self.sorts("a,b\n3,x,\n1,y,\n1,z,\n", "-k a:num --count", "a,b,count\n1,y,2\n3,x,1\n")
        self.write("in.csv", "k,v\nz,1\nA, Ltd,2\n")
        self.refused("squaresort sort in.csv --count --header 1", "line 3", "more cells")

    def test_quoted_cells_of_tsv(self):
        for key in ("t", "n:num"):
            self.sorts('t\tn\n"a b"\t"2"\n"a"\t"1"\n', f"-k {key}", 't\tn\n"a"\t"1"\n"a b"\t"2"\n', "in.tsv")

    def test_a_row_with_too_many_cells(self):
        self.stops("name,n\nA, Ltd,1\nB,5\n", "-k n:text", "line 2")
        self.write("in.csv", "name,n\n" + "B,5\n" * 200_000 + "A, Ltd,1\n")
        self.refused("squaresort sort in.csv -k n:text", "line 200002")
        self.sorts("name,n\nB,5\nA, Ltd,1\n", "-k name --lenient", "name,n\nA, Ltd,1\nB,5\n")
        self.stops("t,n\n'a,z',1\n'b',5\n", "-k n:text", "line 2", "--quote")
        self.sorts("t,n\n'b',5\n'a,z',1\n", "-k n:num --quote \"'\"", "t,n\n'a,z',1\n'b',5\n")

    def test_aligned_columns(self):
        given = " ID    P\n  a  0.5\n bb 0.01\n"
        self.sorts(given, "-t blanks -k P:num", " ID    P\n bb 0.01\n  a  0.5\n")
        self.stops(given, "-t ' ' -k P:num", "line 2", "blanks")

    def test_a_backslash_ends_a_line(self):
        given = "3\tz\n1\ta\\\nb\n2\tc\n"
        self.sorts(given, "--no-header -k 1:text --escape '\\'", "1\ta\\\nb\n2\tc\n3\tz\n", "in.tsv")
        self.stops(given, "--no-header -k 1:text", "line 2", "--escape", name="in.tsv")
        self.sorts("2\tC:\\\n1\tD:\\\n", "--no-header -k 1:text", "1\tD:\\\n2\tC:\\\n", "in.tsv")

    def test_escaped_quotes(self):
        self.sorts('id,t\n2,"a \\"b\\""\n1,c\n', "-k id:num --escape '\\'", 'id,t\n1,c\n2,"a \\"b\\""\n')
        self.refused("squaresort sort in.csv -k id:num", "line 2", "--escape")

    def test_odd_tops(self):
        title = "Run 7,Monday, May 4\nx,y\n"
        self.sorts(title + "3,b\n1,a\n", "-k x:num", title + "1,a\n3,b\n")
        self.sorts(",\n1,a\n3,c\n2,b\n", "-k 1:num:desc --header 1", ",\n3,c\n2,b\n1,a\n")
        self.sorts('"a\nb",1\r\nz,2\r\nc,3', "--no-header", '"a\nb",1\r\nc,3\r\nz,2\r\n')
        self.write("in.csv", 'id,"date,region\n' + "1,2,3\n" * 1_700_000)
        self.refused("squaresort sort in.csv -k 1", "line 1", "quote")


class Cells(Case):
    def test_missing_cells(self):
        missing = ["None", "NaT", "<NA>", "#N/A", "-", ".", "0000-00-00"]
        self.in_order("-k c:num", "-1", "2", *missing)
        self.in_order("-k c:date:desc", "2026-01-01", "2025-01-01", *missing)
        self.in_order("-k c:num:nullsfirst --null n/d --null -99", "n/d", "-99", "", "-100", "2")
        self.in_order("-k c:desc:nullsfirst --null '\\N'", "\\N", "b", "a")

    def test_units(self):
        self.in_order("-k c:num", "-$10", "$-9", "$5.25", "$5.50", "$1,000.5")
        self.in_order("-k c:num", "-€4", "€3", "€20")
        self.in_order("-k c:num", "2%", "19.25%", "19.5%", "100%")
        self.write("in.csv", "c,d\n$5,a\n€4,b\n")
        self.refused("squaresort sort in.csv -k c:num", "line 3", "€")
        self.assertNotIn(b"natural", self.shell("squaresort sort --format csv -k c:num", "c,d\n5.5 kg,a\n").stderr)

    def test_instants_of_postgresql(self):
        self.in_order("-k c:date", "-infinity", "0045-03-15 BC", "0044-03-15 BC", "0044-03-15",
                      "1890-01-01 00:53:27+00:53:28", "1890-01-01 00:00:00+00", "1890-01-01 00:53:29+00:53:28",
                      "infinity")

    def test_weeks_and_zones(self):
        days = [datetime.date(2019, 12, 1) + datetime.timedelta(days) for days in range(0, 2600, 9)]
        for fields in ("%G-%V", "%G-W%V-%u", "%Y %U %w", "%Y %W %a"):
            texts = [day.strftime(fields) for day in days]
            self.sorts("w,\n" + ",\n".join(reversed(texts)) + ",\n", f"-k w:date --date-format '{fields}' -u",
                       "w,\n" + ",\n".join(texts) + ",\n")
        self.in_order("-k c:date --date-format '%F %R %Z'", "2026-01-01 10:00 CET", "2026-01-01 09:30 UTC")
        self.write("in.csv", "t,\n2026-01-01 10:00 IST,\n2026-01-01 09:30 UTC,\n")
        self.refused("squaresort sort in.csv -k t:date --date-format '%F %R %Z'", "line 3")
        self.write("in.csv", "t,\n01/02/26,\n")
        self.refused("squaresort sort in.csv -k t:date --date-format %d/%m/%Y", "line 2")

    def test_each_byte_of_a_usual_date_counts(self):
        usual = "2026-02-28T13:45:56.5Z"
        self.in_order("-k c:date", "2026-02-28T13:45:56.4+00:00", usual, "2026-02-28 13:45:56.50+00", "2026-02-28T13:45:57")
        for at in range(len(usual)):
            for wrong in ";é":
                self.write("in.csv", f"c,i\n{usual[:at]}{wrong}{usual[at + 1:]},1\n")
                self.refused("squaresort sort in.csv -t, -k c:date", "line 2")

    def test_the_advice_on_a_date_has_every_reading(self):
        self.write("in.csv", "d,\n26-03-04,\n25-12-31,\n")
        self.refused("squaresort sort in.csv -k d:date", "'%d-%m-%y' or '%y-%m-%d'")

    def test_a_format_for_each_date_key(self):
        self.sorts("a,b\n02/01/2026,2026.1\n01/02/2025,2027.1\n02/01/2026,2025.12\n",
                   "-k a:date -k b:date --date-format %d/%m/%Y --date-format %Y.%m",
                   "a,b\n01/02/2025,2027.1\n02/01/2026,2025.12\n02/01/2026,2026.1\n")

    def test_case_is_that_of_utf8_whatever_the_first_rows_are(self):
        plain = "m,\n" * 100_000
        for text in (f"n,\n{plain}Ž,\nž,\n", f"n,\nŽ,\nž,\n{plain}"):
            self.sorts(text, "-k n:nocase -u", "n,\nm,\nŽ,\n")
        self.sorts(b"n,\nM\xfcLLER,\nM\xfcller,\nM\xdcller,\n", "-k n:nocase -u",
                   b"n,\nM\xdcller,\nM\xfcLLER,\n")

    def test_both_decimal_marks_stay_an_error_after_a_resume(self):
        whole = "".join(f"{i};{'x' * 90}\n" for i in range(100_000))
        self.write("a.csv", f"n;t\n{whole}1.5;x\n{whole}")
        self.write("b.csv", f'n;t\n{whole * 2}"2,5";x\n')
        for _ in range(2):
            done = self.shell("squaresort sort a.csv b.csv -k n:num -S 16M --checkpoint ck -o out")
            self.assertEqual(done.returncode, 2)
            self.assertIn(b"max_body_bytes", self.read("ck/squaresort.manifest"))


if __name__ == "__main__":
    unittest.main()
