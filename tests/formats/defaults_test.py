"""What a job does when nobody says what a file is: the right result, or status 2 and its cause."""

import unittest

from program import ProgramTest, as_bytes

BEYOND_THE_SAMPLE = 100_000  # So many rows are more than is looked at before a sort begins.


def lines(text):
    """Each "|" ends a line, and so does the end."""
    return as_bytes(text).replace(b"|", b"\n") + b"\n"


class Case(ProgramTest):
    name = "in.csv"

    def gives(self, given, flags, expected):
        """By a sort of the file, and of a pipe. `check` and `merge` accept that result."""
        out = "out." + self.name.split(".")[1]
        self.write(self.name, lines(given))
        self.ok(f"squaresort sort {self.name} {flags} -o {out}")
        self.same(self.read(out), lines(expected), flags)
        if len(given) < BEYOND_THE_SAMPLE:
            piped = self.ok(f"squaresort sort --format {out[4:]} {flags}", lines(given))
            self.same(piped, lines(expected), flags)
        if "--limit" not in flags and "--count" not in flags:
            self.ok(f"squaresort check {out} {flags}")
            self.ok(f"squaresort merge {out} {flags} -o again")
            self.same(self.read("again"), lines(expected), flags)

    def stops(self, given, flags, *causes):
        self.write(self.name, lines(given))
        self.refused(f"squaresort sort {self.name} {flags} -o {self.name}", *causes)
        self.assertEqual(self.read(self.name), lines(given))

    def ascend(self, *cells, flags="-k k"):
        rows = [f'"{cell}",x' for cell in cells]
        self.gives("|".join(["k,x", *rows[1::2], *rows[::2]]), flags, "|".join(["k,x", *rows]))


class Types(Case):
    def test_numbers_and_dates_sort_as_such(self):
        self.gives("id,amount|a,9|b,100", "-k amount:desc --limit 1", "id,amount|b,100")
        self.ascend("-3", "$9", "1e1", "1,200.5", "")
        self.ascend("2026-01-01T10:00+02:00", "2026-01-01T09:00Z", "NA")
        self.ascend("$(5.00)", "$ -", "$4.50")
        self.ascend("2026-9", "2026-10")
        self.ascend("2026-01-01T10:00+02:00[Europe/Riga]", "2026-01-01 09:00:00 +0000 UTC")
        self.ascend("9", "10", "tbd", flags="-k k --null tbd")

    def test_other_columns_are_text(self):
        self.ascend("10", "9", "a", "b")
        self.ascend("1.10.1", "1.2.10", "1.9.3")
        self.ascend("", "10.0.0.10", "10.0.0.9")
        self.ascend("192.168.1.20", "192.168.100.101", "192.168.100.200", "54.239.128.212")
        self.ascend("2010-11", "2011-12", "2012-13")
        self.ascend("10", "9", flags="-k k:text")
        self.ascend("10", "9", flags="")

    def test_an_inferred_type_makes_no_cells_equal(self):
        self.ascend("01.1", "1.1", "1.10", "1.2", flags="-k k -u")
        self.ascend("1.2", "1.10", "1.1", flags="-k k:desc -u")
        self.ascend("2026-01-01", "2026-01-01T00:00", flags="-k k -u")
        self.gives("k,n|1.10,1|1.1,3|1.1,2", "-k k -k n --group 1 -u", "k,n|1.1,2|1.10,1")
        self.gives("k,n|1.10,1|1.1,3", "-k k:num -u", "k,n|1.10,1")
        self.gives("k,n|,1|5,2|NA,3", "-k k --count", "k,n,count|5,2,1|,1,2")

    def test_a_column_of_mostly_numbers_or_dates(self):
        self.stops("k,x|9,a|ten,b|11,c", "-k k", "line 3", "'ten'", "k:text", "--null")
        self.stops("k,x|2026-01-01,a|2026-01-02,b|soon,c", "-k k:desc", "line 4", "k:text:desc")

    def test_later_values_that_contradict_the_start(self):
        numbers, words = "7,x|" * BEYOND_THE_SAMPLE, "pending,x|" * (BEYOND_THE_SAMPLE // 3)
        self.stops(f"k,x|{numbers}ten,x", "-k k", f"line {BEYOND_THE_SAMPLE + 2}", "k:text")
        self.stops(f"k,x|{words}{numbers}8,x", "-k k", "column 1 ('k')", "k:text", "k:num")

    def test_a_start_of_missing_values_shows_no_type(self):
        empty = ",x|" * BEYOND_THE_SAMPLE
        self.gives(f"k,x|{empty}10,x|9,x", "-k k", f"k,x|9,x|10,x|{empty[:-1]}")
        self.gives(f"k,x|10,x|{empty}9,x", "-k k:nullsfirst", f"k,x|{empty}9,x|10,x")
        self.refused("squaresort sort --format csv -k k", "k:num", given=lines(f"k,x|{empty}10,x|9,x"))

    def test_the_type_is_that_of_all_inputs(self):
        self.write("top.csv", lines("k,x"))
        self.write("numbers.csv", lines("k,x|10,a|9,a"))
        self.write("words.csv", lines("k,x|a,a|b,a|c,a"))
        self.same(self.ok("squaresort sort top.csv numbers.csv -k k"), lines("k,x|9,a|10,a"))
        for command in ("sort numbers.csv words.csv", "merge words.csv numbers.csv"):
            self.same(self.ok(f"squaresort {command} -k k"), lines("k,x|10,a|9,a|a,a|b,a|c,a"))

    def test_sorted_text_may_start_with_only_numbers(self):
        rows = [f"{'k' * (code % 3)}{code},x" for code in range(3 * BEYOND_THE_SAMPLE)]
        self.gives("|".join(["k,x", *rows]), "-k k", "|".join(["k,x", *sorted(rows)]))
        said = self.shell("squaresort merge out.csv -k k")
        self.assertEqual(said.returncode, 2)
        self.assertIn(b":text", said.stderr)

    def test_options_of_a_key_in_the_wrong_order(self):
        self.stops("k,x|1,a", "-k k:desc:num", "wrong order", "id:num:desc")

    def test_a_thousand_keys(self):
        names = [f"c{column}" for column in range(1000)]
        rows = [",".join(["1"] * 999 + [last]) for last in ("9", "10")]
        flags = " ".join(f"-k {name.upper()}" for name in names)
        top = ",".join(names)
        self.gives(f"{top}|{rows[1]}|{rows[0]}", flags, f"{top}|{rows[0]}|{rows[1]}")


class Notation(Case):
    def test_dates_that_fit_one_order(self):
        for cells in (("28.03.2026", "01.01.2027"), ("28/03/2026", "01/01/2027"),
                      ("3/28/2026", "4/1/2026", "1/1/2027"), ("3/28/26", "1/1/27"),
                      ("28 Mar 2026", "1 April 2026", "Jan 1, 2027"), ("28-Mar-99", "01-Jan-27"),
                      ("Mar 2026", "04/2026", "28APR2026", "01/2027"),
                      ("28. 3. 2026", "2026-03-29", "1. 4. 2026"),
                      ("3/28/2026 12:05 AM", "3/28/2026 9:00 AM", "3/28/2026 12:00:01 PM",
                       "3/28/2026 13:00", "3/28/2026 1:30 pm"),
                      ("Sat, 28 Mar 2026 10:00:00 +0200", "28/Mar/2026:09:00:00 +0000")):
            for key in ("k", "k:date"):
                self.ascend(*cells, flags=f"-k {key}")

    def test_a_late_date_may_show_the_order(self):
        early = "01/02/2026,x|" * BEYOND_THE_SAMPLE
        self.gives(f"k,x|02/01/2026,x|{early}01/13/2026,x", "-k k",
                   f"k,x|{early}01/13/2026,x|02/01/2026,x")

    def test_dates_that_could_be_others(self):
        for key in ("k", "k:date"):
            self.stops("k,x|03/04/2026,a|01/02/2027,b", f"-k {key}", "line 2", "--date-format",
                       "'%d/%m/%Y' or '%m/%d/%Y'")
        self.stops("k,x|28/03/2026,a|03/28/2026,b", "-k k", "line 3", "--date-format")
        self.stops("k,x|3/28/95,a|3/28/55,b", "-k k", "line 3", "century", "--date-format")
        self.stops("k,x|Mar-26,a|Jan-27,b", "-k k", "line 2", "--date-format")
        self.stops("k,x|11.10.20,a|12.01.15,b|10.15.07,c", "-k k", "k:text")
        self.stops("k,x|Mar 28 10:00:00,a|Apr 1 09:00:00,b", "-k k", "line 2", "--date-format")

    def test_a_date_format_is_used(self):
        self.ascend("04/03/2026", "03/04/2026", flags="-k k --date-format %d/%m/%Y")
        self.gives("n,d|10,03042026|9,01012027|10,04032026", "-k n -k d --date-format %d%m%Y",
                   "n,d|9,01012027|10,04032026|10,03042026")
        self.stops("k,x|2026 March,a", "-k k --date-format %d/%m/%Y", "line 2", "--date-format")
        self.stops("k,x|a,b", "-k k -k x --date-format %d/%m/%Y", "no key", "--date-format")

    def test_another_column_may_mislead_about_the_decimal_mark(self):
        for separator in ";\t":
            table = "day;amount|03.04;1,250|05.06;30".replace(";", separator)
            self.stops(table, "-k amount:num", "line 2", "--decimal")
        self.stops("tags\tn|1,2\t1.250|3,4\t30", "-k n", "line 2", "--decimal")

    def test_a_late_number_may_show_the_decimal_mark(self):
        early = "x;1,250|" * BEYOND_THE_SAMPLE
        self.gives(f"a;n|x;30|{early}x;2,5", "-k n", f"a;n|{early}x;2,5|x;30")


class Headers(Case):
    def test_a_first_row_like_the_others(self):
        for given, flags in (("zoe,1|bo,2|al,2", "-k 1:text -u"), ("zoe,30|al,10|bo,20", "-k 1"),
                             ("30,c|10,a", "-k 1:num"), ("zoe,30|al,10", ""),
                             ("zoe,30|al,10", "--shuffle"), ("name,city|zoe,Rome", "-k 1")):
            self.stops(given, flags, "line 1", "--header 1", "--no-header")
        self.gives("zoe,1|bo,2|al,2", "-k 1:text -u --no-header", "al,2|bo,2|zoe,1")

    def test_a_first_row_that_is_evidently_a_header(self):
        self.gives("name,n|zoe,1|al,2", "-k 1", "name,n|al,2|zoe,1")
        self.gives("x,y|zoe,28.03.2026|al,", "", "x,y|al,|zoe,28.03.2026")
        self.gives("name,city|zoe,Rome|al,Oslo", "", "name,city|al,Oslo|zoe,Rome")

    def test_a_key_of_digits(self):
        self.gives("name,1|zoe,1|al,2", "-k 1 --header 1", "name,1|zoe,1|al,2")
        self.gives("name,1,n|zoe,1,5|al,2,6", "-k 1", "name,1,n|al,2,6|zoe,1,5")
        self.gives("name,2026|al,10|zoe,9", "-k 2026", "name,2026|zoe,9|al,10")

    def test_titles(self):
        self.gives("Customers|email|z@x|a@x", "-k email", "Customers|email|a@x|z@x")
        self.gives("Sales,2026|name,n|zoe,1|al,2", "-k name", "Sales,2026|name,n|al,2|zoe,1")
        self.gives("Sales,2026|Shop,North|a,n|z,1|y,2", "-k a", "Sales,2026|Shop,North|a,n|y,2|z,1")
        title = "Report for March, 2026|name,n,c"
        self.stops(f"{title}|zoe,1,a|al,2,b", "-k 1", "line 1", "--header")
        self.gives(f"{title}|zoe,1,a|al,2,b", "-k 1 --header 2", f"{title}|al,2,b|zoe,1,a")

    def test_a_mistyped_key_that_is_a_value(self):
        self.stops("id,kind|2,a|1,name|0,b", "-k name", "line 3", "--header 3")
        self.stops("a,kind|z,ok|y,name|x,b", "-k name", "line 3", "--header 3")
        self.stops("al,2|bo,3|name,n|yan,4", "-k n", "line 3", "--header 3")
        self.stops("a,kind|x,name|y,b|z,name", "-k name", "no column 'name'")

    def test_a_header_of_two_rows(self):
        for key in ("amount:num", "amount", "id"):
            self.stops("id,amount|,EUR|b,100|a,9", f"-k {key}", "line 2", "header", "--header 2")
        self.stops("id,amount|code,EUR|b,100|a,9", "-k amount:num", "line 2", "--header 2")
        self.gives("id,n|,EUR|b,100|a,9", "-k n --header 2", "id,n|,EUR|a,9|b,100")
        self.gives("id,n|,EUR|b,9|a,9", "-k n --header 2 --count", "id,n,count|,EUR,|b,9,2")

    def test_a_header_among_the_rows(self):
        for again in ("name,n", '\ufeff"Name","N"\r'):
            for flags in ("-k name", "-k n:num", "--header 1", "--header 1 --shuffle"):
                self.stops(f"name,n|zoe,1|al,5|{again}|bo,2", flags, "line 4", "repeats the header")

    def test_several_columns_in_one_key(self):
        self.stops("a,b|1,z|1,y|0,x", "-k a,b:desc", "no column 'a,b'", "its own -k")

    def test_an_empty_input_has_no_columns(self):
        self.write("old.csv", "id\n1\n")
        self.write("empty.csv", "")
        for inputs in ("-", "empty.csv -", "empty.csv --part-size 1MB -o 'p{}.csv'"):
            output = "" if "-o" in inputs else "-o old.csv"
            self.refused(f"squaresort sort {inputs} --format csv -k id {output}", "column 'id'")
        self.refused("squaresort sort empty.csv -k 1 --header 1 -o old.csv", "no header")
        self.assertEqual(self.read("old.csv"), b"id\n1\n")

    def test_inputs_whose_headers_differ(self):
        self.write("b.csv", lines("v,id|1,2"))
        self.stops("id,v|1,2", "b.csv -k id", "another order")
        self.assertNotIn(b"--no-header", self.shell("squaresort sort in.csv b.csv -k id").stderr)
        self.stops("id,v|1,2", "b.csv --format lines --header 1", "line 1 of", "--header")
        self.write("b.csv", lines("##v=2|id,v|1,2"))
        self.stops("##v=1|id,v|1,2", "b.csv -k id --header-prefix '#'", "'##v=2'", "--lenient")

    def test_the_titles_of_later_inputs(self):
        self.write("b.csv", lines("April|name,n|al,2"))
        self.write("in.csv", lines("March|name,n|zoe,1"))
        self.same(self.ok("squaresort sort in.csv b.csv -k name"), lines("March|name,n|al,2|zoe,1"))
        self.write("b.csv", lines("al,2|name,n|yan,4"))
        self.refused("squaresort sort in.csv b.csv -k name", "line 1 of 'b.csv'", "--lenient")

    def test_a_count_needs_its_name(self):
        self.stops("k,count|a,1", "-k k --count", "'count'")


class Rows(Case):
    def test_rows_of_empty_cells_are_dropped(self):
        for empty in (",", '"",""', " , ", ",,,", ""):
            self.gives(f"name,n|zoe,1|{empty}|al,2", "-k name", "name,n|al,2|zoe,1")
            self.ok("squaresort sort in.csv -o out.csv --stats stats")
            self.assertEqual((self.report()["records"], self.report()["blank_rows"]), (2, 1))
        self.gives('name,n|zoe,1|",",|" ",', "-k name", 'name,n|" ",|",",|zoe,1')

    def test_a_shuffle_keeps_them_for_the_sake_of_an_aligned_file(self):
        self.write("in.csv", lines("n,x|0,a|,|2,b|3,c|4,d"))
        rows = self.ok("squaresort sort in.csv --shuffle").decode().splitlines()[1:]
        labels = self.ok("seq 0 4 | squaresort sort --format lines --shuffle").decode().split()
        self.assertEqual([row.split(",")[0] or "1" for row in rows], labels)

    def test_a_row_of_totals(self):
        for footer in ("Total,,3", '"GRAND TOTAL","",3', "```"):
            self.stops(f"name,city,n|zoe,Rome,1|al,Oslo,2|{footer}", "-k n", "line 4", "--lenient")
        self.gives("name,city,n|zoe,,3|Total,,2", "-k n", "name,city,n|Total,,2|zoe,,3")
        self.gives("name,n|zoe,3|Total,2", "-k n", "name,n|Total,2|zoe,3")

    def test_rows_that_have_slipped(self):
        self.stops("id,amount|a,1,200|b,30", "-k amount:num", "line 2", "more cells")
        self.ok("gzip -k in.csv")
        self.same(self.ok("squaresort sort in.csv.gz -k amount:desc --lenient"),
                  lines("id,amount|b,30|a,1,200"))
        self.stops("a,1,200|b,30", "-k 2:num --no-header", "line 1", "more cells")
        self.stops("a b|x  2|y 1", "-t ' ' -k b:num", "line 2", "blanks")

    def test_text_in_another_encoding(self):
        self.stops("Größe,n|1,2".encode("cp1252"), "-k Größe", "not UTF-8")

    def test_quoted_csv_as_lines(self):
        self.stops('"b,1",1|a,2', "--format lines -t, -k2,2", "--format csv", "--lenient")


class Tabs(Case):
    name = "in.tsv"

    def test_commas_in_place_of_tabs(self):
        for flags in ("-k n", "-k 1 --header 1", "-k 2:num --no-header"):
            self.stops("a,n|x,2|y,1", flags, "no tab", "comma", "--field-separator ','")
        self.gives("a,n|x,2|y,1", "-k n -t,", "a,n|y,1|x,2")
        self.gives("n|2,5|1,5", "-k n", "n|1,5|2,5")

    def test_an_escaped_letter_is_what_a_database_means(self):
        self.gives("k\tx|anb\t1|a\\nb\t2", "-k k -u --escape '\\'", "k\tx|a\\nb\t2|anb\t1")

    def test_the_start_does_not_decide_what_a_quoted_key_is(self):
        plain = "m\tx|" * BEYOND_THE_SAMPLE
        doubled, bare, quoted = '"z""z"\tx|', '5" nail\tx|', '"z"\tx|'
        for rows in (doubled + plain + bare, plain + bare + doubled, plain + quoted):
            self.stops(f"k\tx|{rows}a\tx", "-k k", "line 10000", "--quote none")
        self.gives(f"k\tx|{plain}{doubled}a\tx", "-k k", f"k\tx|a\tx|{plain}{doubled[:-1]}")


class Json(Case):
    name = "in.jsonl"

    def test_a_path_that_no_line_has(self):
        for key, cause in (("idd", "did you mean 'id'"), ("id:int", "unknown type 'int'"),
                           ("a,b", "its own -k"), ("user.id", "they have 'id'")):
            self.stops('{"id":1}|{"id":2}', f"-k {key} -u", cause, "--key")
        many = lines('{"id":1}|' * BEYOND_THE_SAMPLE)
        for given in (many, b""):
            self.write("in.jsonl", given)
            for command in ("sort -u -o new", "merge -o new", "check"):
                self.refused(f"squaresort {command} in.jsonl -k idd", "no line")
                self.refused(f"squaresort {command} --format jsonl -k idd", "no line", given=given)

    def test_a_path_that_only_a_late_line_has(self):
        early = '{"n":1}|' * BEYOND_THE_SAMPLE
        self.gives(early + '{"id":1}', "-k id", '{"id":1}|' + early[:-1])
        self.same(self.ok("squaresort sort --format jsonl -k id --limit 1 in.jsonl"), '{"id":1}\n')
        self.same(self.ok("cat in.jsonl | squaresort sort --format jsonl -k id --limit 1"),
                  '{"id":1}\n')

    def test_a_path_is_matched_like_a_name(self):
        self.gives('{"id":2}|{"id":1}', "-k ID -u", '{"id":1}|{"id":2}')
        self.gives('{"U":{"Ž":2}}|{"u":{"Ž":1}}', "-k u.ž", '{"u":{"Ž":1}}|{"U":{"Ž":2}}')
        self.gives('{"ID":1}|{"id":2}', "-k id", '{"id":2}|{"ID":1}')
        self.gives('{"dc:date":2}|{"dc:date":1}', "-k dc:date", '{"dc:date":1}|{"dc:date":2}')
        self.stops('{"ID":1,"Id":2}', "-k id", "line 1", "'ID' and 'Id'")
        self.stops('{"ID":1}|' * BEYOND_THE_SAMPLE + '{"id":2}', "-k id", "line 100001", "case")

    def test_a_dot_may_be_part_of_a_name(self):
        rows = ['{"a.b.c":1}', '{"a":{"b.c":2.5}}', '{"a":{"x":0},"a.b":{"c":3}}',
                '{"a.b.c":0,"a":{"b":{"c":4}}}']
        self.gives("|".join(rows[::-1]), "-k a.b.c", "|".join(rows))

    def test_lines_that_lack_the_key_are_no_duplicates(self):
        self.gives('{"body":"b"}|{"text":"a"}|{"body":"b"}|{"text":"a"}', "-k text -u",
                   '{"text":"a"}|{"body":"b"}|{"body":"b"}')
        self.gives('{"k":null,"n":1}|{"n":2}|{"k":null,"n":3}|{"n":4}', "-k k --count",
                   '{"k":null,"n":1,"count":2}|{"n":2,"count":1}|{"n":4,"count":1}')
        self.gives('{"k":null,"n":1}|{"n":4}|{"k":null,"n":3}|{"n":2}|{"n":2}|{"k":5}|{"k":5}',
                   "-k k -k n --group 1 -u", '{"k":5}|{"k":null,"n":1}|{"n":2}|{"n":2}|{"n":4}')
        self.write("b.jsonl", lines('{"n":1}|' * 500_000 + '{"k":1}'))
        self.same(self.ok("squaresort sort b.jsonl b.jsonl -k k -u -S 16M"),
                  lines('{"k":1}' + '|{"n":1}' * 1_000_000))

    def test_numbers_with_and_without_quotes(self):
        for given in ('{"t":20}|{"t":"10"}|{"t":30}', '{"t":"1,200"}|{"t":20}'):
            self.stops(given, "-k t", "line 2", "t:num", "t:text")
        self.gives('{"t":20}|{"t":"10"}', "-k t:num", '{"t":"10"}|{"t":20}')

    def test_numbers_that_are_not_finite(self):
        rows = ['{"k":-Infinity}', '{"k":2,"loss":NaN}', '{"k":1e400}', '{"k":Infinity}', '{"k":NaN}']
        for key in ("k", "k:num"):
            self.gives("|".join(rows[::-1]), f"-k {key}", "|".join(rows))

    def test_arrays_and_objects_as_keys(self):
        rows = ['{"k":true}', '{"k":["a b"]}', '{"k":["ab"]}', '{"k":[ 0.10000000000000000001 ]}',
                '{"k":[0.1]}', '{"k":{"a" : "]}"}}', '{"k":null}']
        self.gives("|".join([*rows[::-1], '{"k": [ "a b"\t] }']), "-k k -u", "|".join(rows))

    def test_halves_of_surrogate_pairs_differ(self):
        rows = r'{"k":"a\ud800"}|{"k":"a\ud801"}|{"k":"b"}'
        self.gives(r'{"k":"b"}|{"k":"a\ud801"}|{"k":"a\ud800"}|{"k":"a\uD800"}', "-k k -u", rows)

    def test_dates(self):
        rows = '{"d":"04/03/2026"}|{"d":"03/04/2026"}'
        turned = "|".join(rows.split("|")[::-1])
        self.gives(turned, "-k d --date-format %d/%m/%Y", rows)
        self.gives(turned + '|{"d":"28/04/2026"}', "-k d:date", rows + '|{"d":"28/04/2026"}')

    def test_lines_that_end_in_cr_alone(self):
        for count in (2, BEYOND_THE_SAMPLE):
            self.stops('{"k":1}\r' * count, "-k k -S 16M", "line 1", "CR alone")


class Merges(ProgramTest):
    def test_a_limit_does_not_hide_later_disorder(self):
        self.ok("seq 2 2000000 >good; (seq 5 2000000; echo 1) >bad")
        for flags in ("", "--checkpoint saved", "-u"):
            done = self.shell(f"squaresort merge good bad --format lines -n --limit 3 -S 16M -o out {flags}")
            self.assertEqual((done.returncode, (self.folder / "out").exists()), (2, False))
            self.assertIn(b"line 1999997 of 'bad' is out of order", done.stderr)
        self.same(self.ok("squaresort merge good good --format lines -n --limit 3"), "2\n2\n3\n")


class Suffixes(ProgramTest):
    def test_logs_and_texts_are_lines(self):
        self.write("access.log", "b\na\n")
        self.write("notes.TXT", "c\n")
        self.same(self.ok("squaresort sort access.log notes.TXT"), "a\nb\nc\n")

    def test_why_there_is_no_format(self):
        for name in ("a.csv", "b.tsv", "c.dat"):
            self.write(name, "k\n")
        (self.folder / "drops").mkdir()
        for inputs, cause in (("missing", "No such file"), ("drops", "directory"),
                              ("a.csv c.dat", "'c.dat' has no suffix that names one"),
                              ("a.csv b.tsv", "'a.csv' is named as csv but 'b.tsv' as tsv")):
            self.refused(f"squaresort sort {inputs}", cause)


if __name__ == "__main__":
    unittest.main()
