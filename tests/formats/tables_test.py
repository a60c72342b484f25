"""CSV and TSV, case by case."""

import unittest

from program import ProgramTest, as_bytes


class TableTest(ProgramTest):
    def sorts(self, flags, text, expected, name="in.csv"):
        self.write(name, text)
        self.ok(f"squaresort sort {name} {flags} > out{name}")
        self.same(self.read("out" + name), expected, f"{flags} of {text[:200]!r}")
        against = "" if "-u" in flags.split() else f"--against {name}"
        self.ok(f"squaresort check out{name} {flags} {against} -q")

    def orders(self, flags, cells, last=()):
        """`cells` ascend, and `last` follow them in either direction."""
        def table(column):
            return "k,x\n" + "".join(f'"{cell}",x\n' for cell in column)
        mixed = list(last) + cells[1::2] + cells[::2][::-1]
        self.sorts(f"-k k:{flags}", table(mixed), table(cells + list(last)))
        self.sorts(f"-r -k k:{flags}", table(mixed), table(cells[::-1] + list(last)))

    def equal(self, flags, cells):
        self.sorts(f"-u -k k:{flags}", "k,x\n" + "".join(f'"{cell}",x\n' for cell in cells),
                   f'k,x\n"{cells[0]}",x\n')

    def refuses(self, flags, text, *causes):
        self.write("in.csv", text)
        self.refused(f"squaresort sort in.csv {flags} -o out", *causes)


class Dialects(TableTest):
    def test_quotes(self):
        self.sorts("-k n:num", 'name,n\n"Lee, A",2\nKim,1\nRay,"3"\n',
                   'name,n\nKim,1\n"Lee, A",2\nRay,"3"\n')
        self.sorts("-k id:num", 'id,note\n2,"one\ntwo"\n1,x\n', 'id,note\n1,x\n2,"one\ntwo"\n')
        self.sorts("-k a", 'a,b\n5" pin,1\n"5"" nail",2\n4,"x" y\n',
                   'a,b\n4,"x" y\n"5"" nail",2\n5" pin,1\n')
        self.sorts("-k c:num", 'a, b, c\nx, "p,q", 2\ny, "r", 1\n', 'a, b, c\ny, "r", 1\nx, "p,q", 2\n')

    def test_separators_and_line_ends(self):
        for separator in ",;\t|":
            for end in ("\n", "\r\n", "\r", "\r\r\n"):
                def table(*rows):
                    return "".join(row.replace("/", separator) + end for row in rows)
                self.sorts("-k 2:num", table("a/n", '"x\ny"/10', "z/9"),
                           table("a/n", "z/9", '"x\ny"/10'))
        self.sorts("-k n:num", "a;n\r\nx;10,5\r\ny;9,25", "a;n\r\ny;9,25\r\nx;10,5\r\n")
        self.sorts("-k 2:num --no-header", "1,5;2,5\n3,5;1,5\n", "3,5;1,5\n1,5;2,5\n")
        self.sorts("-k n:num", "sep=:\na,b:n\nx,1:2\ny,2:1\n", "sep=:\na,b:n\ny,2:1\nx,1:2\n")
        self.sorts("-k n:num -t ' '", 'a n\n"x y" 2\nz 1\n', 'a n\nz 1\n"x y" 2\n')

    def test_encodings(self):
        text, expected = "Größe,n\r\né,2\r\n😀,3\r\na,1\r\n", "Größe,n\r\na,1\r\né,2\r\n😀,3\r\n"
        for mark, codec in (("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be"),
                            ("", "cp1252")):
            self.sorts("-k Größe" if mark else "-k 1", (mark + text).encode(codec, "ignore"),
                       (mark + expected).replace("a,1\r\né,2\r\n😀,3", "a,1\r\né,2\r\n😀,3" if mark
                                                 else ",3\r\na,1\r\né,2").encode(codec))
        for codec in ("utf-16-le", "utf-16-be"):
            self.sorts("--format lines", "\ufeffpear\n\u4e0a\napple".encode(codec),
                       "\ufeffapple\npear\n\u4e0a\n".encode(codec))
        self.refuses("-k 1", "\ufeffa\nb\n".encode("utf-16-le")[:-1], "UTF-16", "cut short")
        self.write("b.csv", "a\nc\n")
        self.refuses("b.csv", "\ufeffa\nb\n".encode("utf-16-le"), "'in.csv' is UTF-16", "'b.csv'")

    def test_any_bytes_go_out_as_they_came(self):
        rows = [bytes([byte]) + b"\0\1,x\n" for byte in range(256) if byte not in b'\n\r",']
        self.sorts("-k a", b"a,b\n" + b"".join(rows[::-1]), b"a,b\n" + b"".join(rows))

    def test_titles_stay_on_top(self):
        for title in ("Sales 2026\n\n", "Sales 2026,,\n,,\n", "Sales, all shops\n\n", "\n\n",
                      "n,3\nShop,7\n\n", "# made by hand, twice, or, more\n"):
            for key in ("n", "2"):
                self.sorts(f"-k {key}:num", title + "a,n,z\nx,2,p\ny,1,q\n", title + "a,n,z\ny,1,q\nx,2,p\n")
        self.sorts("-k n:num", "Sales\na,n\nx,2\ny,1\n", "Sales\na,n\ny,1\nx,2\n")
        self.sorts("-k 2:num --header 2", "p,q\na,n\nx,2\ny,1\n", "p,q\na,n\ny,1\nx,2\n")
        self.sorts("-k 2:num", "Sales\na,n\nx,2\ny,1\n", "Sales\na,n\ny,1\nx,2\n")
        self.refuses("-k y", "a,n\nx,2\ny,1\nw,0\n", "has no column 'y'")

    def test_blank_lines_and_short_rows(self):
        self.write("in.csv", "a,n\nx,2\n\n\r\nz\ny,1\n\n")
        self.same(self.ok("squaresort sort in.csv -k n:num --stats stats"), "a,n\ny,1\nx,2\nz\n")
        report = self.report()
        self.assertEqual([report[name] for name in ("records", "blank_rows", "input_bytes")], [3, 3, 10])
        self.sorts("-k n:num", "n\n2,5\n\n1,5\n", "n\n1,5\n2,5\n\n")
        self.sorts("-k 1:num", "n\n2,5\n1,5\n", "n\n1,5\n2,5\n")
        self.sorts("", "a,b\nx,\nx,1\nx\nw,2\n", "a,b\nw,2\nx,\nx\nx,1\n")
        self.sorts("-r", "a,b\nx,\nx,1\nx\nxx,2\n", "a,b\nxx,2\nx,1\nx,\nx\n")
        self.sorts("-k n:num", "a,n\n", "a,n\n")
        self.sorts("-k 2:num", "", "")

    def test_row_names_as_r_writes_them(self):
        self.sorts("-k n:num", '"n"\t"m"\n"1"\t5\t1\n"2"\t4\t2\n', '"n"\t"m"\n"2"\t4\t2\n"1"\t5\t1\n', "in.tsv")
        self.refuses("-k n:num", "a,n\nx,1,5\ny,2,5\n", "one cell more", "number")

    def test_quotes_in_tsv(self):
        for rows in (['"b"\t1\n', "a\t2\n"], ['"\t1\n', '"\t2\n', "a\t3\n"], ['"open\t1\n', 'shut"\t2\n'],
                     ['"a" b\t1\n', '5"\t2\n'], ["a\t1\n", '"b\tc"\t2\n'], ['a\t1\n', '"b\nc"\t2\n'],
                     ["a\t1\n", '"b ""c"""\t2\n']):
            self.sorts("-k k -k n:num", "k\tn\n" + "".join(rows[::-1]), "k\tn\n" + "".join(rows), "in.tsv")
        # The start of the file shows no quote.
        plain = "m\tx\n" * 100_000
        self.sorts("-k k", f'k\tn\n{plain}a\t"two\nlines"\n', f'k\tn\na\t"two\nlines"\n{plain}', "in.tsv")
        self.sorts("-k k", f'k\tn\n{plain}z\t"two\na\tlines"\n', f'k\tn\na\tlines"\n{plain}z\t"two\n', "in.tsv")

    def test_header_prefix(self):
        top = "##v=4\n##a=1\n#CHROM\tPOS\n"
        self.sorts("--header-prefix '#' -k CHROM:natural -k POS:num", top + "chr10\t5\nchr2\t7\n",
                   top + "chr2\t7\nchr10\t5\n", "in.tsv")
        self.sorts("--header-prefix '#' --format lines -k2,2nr", top + "chr10\t5\n###\t9\nchr2\t7\n",
                   top + "###\t9\nchr2\t7\nchr10\t5\n")
        self.sorts("--header-prefix @ --no-header -k 2:num", "@HD\tVN:1\nr\t9\nq\t8\n",
                   "@HD\tVN:1\nq\t8\nr\t9\n", "in.tsv")
        for key in ("n", "2"):
            self.sorts(f"--header-prefix // -k {key}:num", '// a "note\n// b\na,n\nx,2\ny,1\n',
                       '// a "note\n// b\na,n\ny,1\nx,2\n')
        self.assertIn(b"first disorder at line 5\n", self.shell(
            "squaresort check --format lines --header-prefix '#'", top + "b\na\n").stdout)

    def test_several_inputs(self):
        self.write("a.csv", "a,n\nx,3\n")
        self.write("b.csv", '\ufeff"a","n"\r\ny,1')
        self.write("c.csv", "a,n\rz,2\r")
        self.write("empty.csv", "")
        self.same(self.ok("squaresort sort empty.csv a.csv b.csv <(cat c.csv) --format csv -k n:num"),
                  "\ufeffa,n\ny,1\r\nz,2\nx,3\n")
        for text in ("a,m\nx,1\n", "n,a\n1,x\n", "x,1\n", "a;n\nx;1\n", "a,n,z\n"):
            self.refuses("a.csv -k 1 --header 1", text, "'a.csv' has another header than 'in.csv'")


class Keys(TableTest):
    def test_numbers(self):
        self.orders("num", ["-inf", "-1e400", "-1" + "0" * 40 + "1", "-1" + "0" * 41, "−12", "- 2", "-.5",
                            "-1e-400", "0", "1e-99999999999", "0.1", "0.10000000000000000000001", " 2 ",
                            "+30", "1E3", "2,000.5", "3 000", "4\u202f000.", "5'000", "12,34,567",
                            "9007199254740992", "9007199254740993", "1e+400", "Infinity"],
                    ["", "NA", "N/A", "NULL", "NaN", "\\N", " ", "nan"])
        self.orders("num --decimal ,", ["1,234", "2", "1.233", "1.234,5", "1.234.567"])
        self.equal("num", ["1500", "1.5e3", "01500.00", "+1,500.0", "15000e-1"])
        self.equal("num", ["0", "-0", "0.0e9"])

    def test_what_is_no_number(self):
        for cell in ("abc", "1.2.3", "12x", "1e", "$", "5$5", "1 2", "1,23,4", "0x10", "--1", "1e2.5"):
            self.refuses("-k n:num", f'a,n\n"x\ny",1.5\nz,"{cell}"\n',
                         f"line 4 of 'in.csv', column 2 ('n'): '{cell}' is not a number", "--null")
        self.refuses("-k n:num", 'a,n\nx,1.5\ny,2.5\nz,"3,5"\n', "line 4", "'3,5'", "--decimal")

    def test_decimal_marks_that_could_be_either(self):
        self.refuses("-k n:num", 'a,n\nx,"1,234"\ny,5\n', "line 2", "'1,234'", "--decimal")
        self.refuses("-k n:num", "a;n\nx;1.234\ny;5\n", "'1.234'", "--decimal")
        self.sorts("-k n:num", "a,n\ny,5\nx,1.234\n", "a,n\nx,1.234\ny,5\n")
        self.sorts("-k n:num", "m;n\n0,5;1.234\n1;5\n", "m;n\n1;5\n0,5;1.234\n")
        whole = "a\tn\n" + "x\t7\n" * 100_000
        self.sorts("-k n:num", whole + "y\t7,5\n", whole + "y\t7,5\n")
        self.refuses("-k n:num", whole + "y\t1,234\n", "line 100002", "--decimal")
        self.refuses("-k n:num", whole + "y\t1.234\nz\t1,5\n", "--decimal")

    def test_dates(self):
        self.orders("date", ["0001-01-01", "1969-12-31T23:59:59.999", "1970", "2024-02-29", "2025-12",
                             "2026-W01-1", "2026-01-01T01:00+02:00", "20260101", "2026-01-01 00:00:00.0000000001",
                             "2026-01-01T00:00:00,5Z", "20260101T0100", "2025-12-31 21:00:00 -0500",
                             "2026-002", "2026/1/3 9:05", "9999-12-31T23:59:59 UTC"], ["", "NULL"])
        self.equal("date", ["2026-03-01", "2026-02-28T24:00", "2026-03-01T05:30:00.000+05:30"])
        self.orders("date --date-format %d/%m/%Y", ["31/12/2025", "4/3/2026", "2026-03-05", "03/04/2026"])
        self.orders("date --date-format '%b %d %I:%M:%S.%f %p %z'",
                    ["Feb 29 12:00:00.5 AM +0000", "Feb 29 11:00:00.09 AM +0000", "Feb 29 11:00:00.1 AM +0000",
                     "Feb 29 01:00:00.0 PM +0000", "Feb 29 09:00:00.0 AM -0500"])
        self.refuses("-k d:date", "a,d\nx,03/04/2026\n", "line 2", "'%d/%m/%Y' or '%m/%d/%Y'", "--date-format")
        for cell in ("2026-02-29", "2026-13-01", "2026-01-01T25:00", "2025-W53", "2025-366", "soon", "17",
                     "2026-01-01x", "25.13.2026"):
            self.refuses("-k d:date", f"a,d\nx,{cell}\n", f"'{cell}' is not an ISO 8601 date")
        self.refuses("-k d:date --date-format MM/DD/YYYY", "a,d\nx,03/04/2026\n", "as in %m/%d/%Y")
        self.refuses("-k d:text --date-format %Y", "a,d\nx,y\n", "no key is sorted as a date")
        self.refuses("-k d:date --date-format %d/%m/%Y", "a,d\nx,30/02/2026\n", "not a date in the format")

    def test_text(self):
        self.orders("text", ["", " a", "A", "B", "a", "a\t", "a b", "ab", "é"])
        self.orders("nocase", ["_", "a", "B", "c", "Éa", "éB"])
        self.equal("nocase", ["Straße", "STRASSE"])
        self.orders("natural", ["", "2", "10", "chr", "chr2", "chr02a", "chr10", "chr10.2", "chr10.10",
                                "chr" + "9" * 199, "chr1" + "0" * 300, "chr-1", "chrX"])

    def test_naming_a_column(self):
        text = "Net Amount ,a:num,2,x,X\nb,1,p,s,u\na,0,q,t,t\n"
        turned = "Net Amount ,a:num,2,x,X\na,0,q,t,t\nb,1,p,s,u\n"
        for key, expected in (("'net amount'", turned), ("1", turned), ("2", turned), ("2 --header 1", text),
                              ("a:num:num", turned), ("x", text), ("X", turned)):
            self.sorts(f"-k {key}", text, expected)
        self.refuses("-k amuont", "id,amount\n1,2\n", "'in.csv' has no column 'amuont'", "did you mean 'amount'")
        self.refuses("-k 3", "a,b\n", "from 1 to 2")
        self.refuses("-k 0", "a,b\n", "from 1 to 2")
        self.refuses("-k a", "a,a\n", "both column 1 ('a') and column 2")
        self.refuses("-k a:number", "a,b\n", "unknown type 'number'")
        self.refuses("-n", "a,b\n", "amount:num")


class Limits(TableTest):
    def test_open_quotes(self):
        self.refuses("-k a", 'a,b\n1,2\n3,"x\n4,5\n', "line 3 of 'in.csv', column 2 ('b')", "never closed")
        self.refuses("-k a", 'a,b\n3,"x\n4,"y"\n', "line 2", "not closed at the end of a cell")
        self.refuses("-k a", 'a,b\n3,"say \\"x, y\\""\n', "line 2", "double each quote")
        self.refuses("-k 1", 'a,"b\n1,2\n', "line 1", "never closed")

    def test_endless_input_is_refused(self):
        for start, cause in (("a,b\\n1,2\\n3,\"", "line 3 of standard input, column 2"),
                             ("a,b\\n1,2\\n", "line 3 of standard input starts a row"), ("", "header row")):
            self.refused(f"squaresort sort --format csv -S 16M -k 1:text < <(printf '{start}'; tr '\\0' x </dev/zero 2>&-)",
                         cause, "512", "--memory")

    def test_long_and_wide_rows(self):
        rows = [f'{key},"{"line, " * size}"\n' for key, size in enumerate([5, 80_000, 0, 60_000] * 30)]
        self.write("in.csv", "k,v\n" + "".join(rows[::-1]))
        self.same(self.ok("squaresort sort in.csv -k k:num -S 16M"), "k,v\n" + "".join(rows))
        header = ",".join(f"c{i}" for i in range(100_000)) + "\n"
        self.sorts("-k c99999:num", header + "," * 99_999 + "2\n" + "," * 99_999 + "1\n",
                   header + "," * 99_999 + "1\n" + "," * 99_999 + "2\n")
        self.refuses("-k 1 -S 1G", as_bytes("a," * 2**20 + "a\n"), "limit of 1048576")


class Commands(TableTest):
    def test_parts_plan_and_check(self):
        self.ok("squaresort gen --count 200000 -o a.csv.gz -o b.csv")
        keys = "-k region -k amount:num:desc -S 16M"
        self.ok(f"squaresort sort a.csv.gz b.csv {keys} -o 0.csv -o 1.csv.zst --stats stats")
        header, *rows = self.ok("zcat a.csv.gz; tail -n +2 b.csv").splitlines(keepends=True)
        rows.sort(key=lambda row: (row.split(b",")[2], -float(row.split(b",")[3])))
        report = self.report()
        first = report["outputs"][0]["records"]
        self.assertAlmostEqual(first, 100_000, delta=1000)
        self.same(self.read("0.csv"), header + b"".join(rows[:first]))
        self.same(self.ok("zstd -dc 1.csv.zst"), header + b"".join(rows[first:]))
        self.assertEqual((report["levels"], report["input_bytes"]), (1, 20_000_000))
        scratch = sum(disk["bytes_read"] for disk in report["disks"])
        self.assertEqual(report["bytes_read"] - scratch, len(self.read("a.csv.gz") + self.read("b.csv")))

        check = "squaresort check -k region -k amount:num:desc"
        checked = self.ok(f"{check} 0.csv 1.csv.zst --against a.csv.gz --against b.csv")
        unsorted = self.shell("squaresort check a.csv.gz b.csv -k city")
        self.assertEqual(unsorted.returncode, 1)
        self.assertEqual(checked.splitlines()[2], unsorted.stdout.splitlines()[2])  # The checksum.
        self.assertIn(b"row 2 below the header", self.shell("squaresort check --format csv", "a\ny\nx\n").stdout)
        self.assertRegex(self.ok(f"squaresort plan a.csv.gz b.csv {keys}").decode(),
                         r"input: +about 2[0-3]\.\d+ MiB of csv\n(.*\n)*levels: +1\n")
        self.refused("squaresort sort a.csv.gz stats", "no format is given", "--format")


if __name__ == "__main__":
    unittest.main()
