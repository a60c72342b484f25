"""Jobs that are large in an unusual way. They count bytes and memory, and a timeout only catches a stall."""

import json
import random
import unittest

from program import ProgramTest

MIB = 1 << 20


class Growth(ProgramTest):
    def peak(self, command):
        """Runs it, and returns its peak memory."""
        self.ok(f"command time -f %M -o peak {command}")
        return int(self.read("peak")) * 1024

    def test_a_merge_of_long_lines_keeps_to_the_budget(self):
        lines = [b"%03d" % i + b"x" * 1_900_000 + b"\n" for i in range(120)]
        for i in range(60):
            self.write(f"in{i}", lines[i] + lines[i + 60])
        self.assertLess(self.peak("squaresort merge in* --format lines -S 64M -o out"), 64 * MIB)
        self.same(self.read("out"), b"".join(lines))

    def test_a_merge_of_many_packed_pipes_keeps_to_the_budget(self):
        lines = [b"%07d,%s\n" % (i, b"x" * 90) for i in range(1_200_000)]
        for i in range(40):
            self.write(f"in{i}", b"".join(lines[i::40]))
        pipes = " ".join(f"<(zstd -c < in{i})" for i in range(40))
        self.assertLess(self.peak(f"squaresort merge {pipes} --format lines -S 64M -o out"), 64 * MIB)
        self.same(self.read("out"), b"".join(lines))

    def test_very_many_inputs_keep_to_the_budget(self):
        self.write("a", "2\n")
        self.write("b", "1\n")
        self.ok(["time", "-f", "%M", "-o", "peak", "squaresort", "sort", *["a", "b"] * 50_000, "--format", "lines",
                 "-S", "64M", "-o", "out"])
        self.assertLess(int(self.read("peak")) * 1024, 64 * MIB)
        self.same(self.read("out"), "1\n" * 50_000 + "2\n" * 50_000)

    def test_many_parts_need_few_reads_and_no_high_limit_of_files(self):
        rng = random.Random(1)
        records = [rng.randbytes(100) for _ in range(300_000)]
        self.write("in", b"".join(records))
        self.ok("ulimit -Sn 256; squaresort sort in --format gensort -S 16M --stats stats --output=out{000..399}")
        self.same(self.ok("cat out*"), b"".join(sorted(records)))
        self.assertLess(self.report()["bytes_read"], 3 * 30_000_000)

    def test_scratch_that_fits_when_packed_is_not_refused(self):
        self.ok("squaresort gen --format lines --style url --size 60M -o in; echo \"disk = $PWD, 40M\" > conf")
        self.same(self.ok("squaresort sort in --format lines -S 16M -c conf"), self.ok("sort in"))

    def test_plan_and_sort_ask_for_the_same_room(self):
        self.ok("squaresort gen --format u64 --size 60M -o in; echo \"disk = $PWD, 10M\" > conf")
        plan, sort = (self.shell(f"squaresort {action} in --format u64 -S 16M -c conf -o out").stderr
                      for action in ("plan", "sort"))
        self.assertIn(b"scratch needs", sort)
        self.assertEqual(plan.partition(b"scratch needs")[2], sort.partition(b"scratch needs")[2])

    def test_plan_knows_a_limit(self):
        self.ok("squaresort gen --format u64 --size 40MB -o in")
        for limit, levels in ((10, 0), (3_000_000, 1)):
            job = f"in --format u64 -S 16M --limit {limit} -o out"
            plan = json.loads(self.ok(f"squaresort plan {job} --json"))
            self.ok(f"squaresort sort {job} --stats stats")
            done = self.report()
            self.assertEqual((plan["levels"], done["levels"], plan["scratch_bytes"] > 0), (levels, levels, levels > 0))
            self.assertEqual(plan["devices"][0]["output_bytes"], 8 * limit)
            self.assertGreaterEqual(plan["bytes_moved"] + 2**20, done["bytes_read"] + done["bytes_written"])

    def test_a_limit_does_not_wait_for_a_pipe_among_long_lines(self):
        for i in range(15):
            self.write(f"in{i}", b"".join(b"z%d" % n + b"x" * 480_000 + b"\n" for n in range(3)))
        self.same(self.ok("mkfifo p; exec 3<>p; (seq -w 500000 >p 2>&- 3>&- &); "
                          "timeout 60 squaresort merge p in* --format lines -S 16M --limit 2 3>&-"), "000001\n000002\n")

    def test_an_error_does_not_wait_for_a_pipe(self):
        self.write("bad", "n,t\n" + "1,x\n" * 200_000 + "oops,x\n" + "1,x\n" * 100_000)
        self.ok("mkfifo silent stalled; seq -w 900000 > sorted; (seq -w 800000; echo 0) > late")
        self.refused("exec 3<>silent; (cat bad >silent 2>&- 3>&- &); timeout 60 squaresort sort silent --format csv "
                     "-k n:num -j 2 -S 16M 3>&-", "line 200002")
        self.refused("exec 3<>stalled; timeout 60 squaresort merge sorted late --format lines -j 2 -S 64M -o stalled",
                     "line 800001")


if __name__ == "__main__":
    unittest.main()
