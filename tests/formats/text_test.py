"""How lines end, and what is read as UTF-16."""

import random
import unittest

from program import ProgramTest

SORT = "squaresort sort --format lines"


class LastLine(ProgramTest):
    def test_it_gets_the_line_end_that_the_file_uses(self):
        long = "c" * 9000
        for given, expected in (("b\r\na\r\nb", "a\r\nb\r\n"), ("b\r\na\r\nb\r", "a\r\nb\r\n"), ("b\na\r\nb", "a\r\nb\n"),
                                (f"{long}\r\nb\r\nb", f"b\r\n{long}\r\n")):
            self.write("in", given)
            # Under -V, lines carry their keys.
            for command in f"{SORT} -u in", f"cat in | {SORT} -u", f"{SORT} -uV in", f"gzip <in | {SORT} -u":
                self.same(self.ok(command), expected, command)
            self.ok(f"{SORT} in -o out; squaresort check -q --format lines out --against in")

    def test_so_does_a_header_and_a_line_of_a_merge(self):
        self.same(self.ok(f"{SORT} --header 2", "h\r\ni"), "h\r\ni\r\n")
        self.write("in", "a\r\nb")
        self.same(self.ok("squaresort merge --format lines -u in -", "b\r\nc"), "a\r\nb\r\nc\r\n")

    def test_lines_that_end_in_cr_alone_are_not_taken_for_one(self):
        self.refused(SORT, "CR alone", "tr '\\r' '\\n'", "--as-is", given="b\ra\r")
        self.same(self.ok(f"{SORT} --as-is", "b\ra\r"), "b\ra\r\n")
        self.same(self.ok(SORT, "c\rb\na\n"), "a\nc\rb\n")

    def test_bytes_that_are_taken_as_they_are_get_what_gnu_sort_gives(self):
        for command in "sort -u", "sqsort -u", "squaresort sqsort -u", f"{SORT} -u --as-is":
            self.same(self.ok(command, "b\r\na\r\nb"), "a\r\nb\nb\r\n", command)


class Utf16(ProgramTest):
    def test_pairs_survive_the_cuts_between_blocks(self):
        pick = random.Random(1)
        lines = ["".join(pick.choices("a上😀😁\uffee", k=pick.randrange(20))) + "\n" for _ in range(60000)]
        for codec in "utf-16-le", "utf-16-be":
            self.same(self.ok(f"{SORT} -S16M -j2", "".join(["\ufeff", *lines]).encode(codec)),
                      "".join(["\ufeff", *sorted(lines)]).encode(codec))

    def test_invalid_text_is_refused_with_its_place(self):
        for text, place in ("\ufeffa\nb\ud83d\nc\n", 8), ("\ufeff\ude00\n", 2), ("\ufeffa\n\ud83d", 6):
            self.write("in", text.encode("utf-16-le", "surrogatepass"))
            self.refused(f"{SORT} in -o in", "half a surrogate pair", f"byte {place};", "iconv")
        self.write("in", "\ufeffa\nb\n".encode("utf-16-be")[:-1])
        self.refused(f"{SORT} in -o in", "cut short", "byte 8;")

    def test_without_a_mark_it_is_refused_in_any_script(self):
        for text in "b\na\n", "上海\r\n北京\r\n", "я\nж", "ગુજરાત\nભારત\n", "x" * 5000 + "\na\n":
            for codec in "UTF-16LE", "UTF-16BE":
                self.write("in", text.encode(codec))
                for name in "lines", "csv", "jsonl":
                    self.refused(f"squaresort sort --format {name} in -o in", f"iconv -f {codec} -t UTF-8 'in'", "--as-is")
                self.same(self.ok(f"{SORT} --as-is in"), self.ok("sort in"))

    def test_a_nul_within_a_line_is_only_a_byte(self):
        self.same(self.ok(SORT, b"b\0c\na\0d\n"), b"a\0d\nb\0c\n")
        self.same(self.ok(SORT, b"dd\nc\nb\0\naaa\n"), b"aaa\nb\0\nc\ndd\n")


if __name__ == "__main__":
    unittest.main()
