"""What a newcomer is told after the slips that the manual's examples invite."""

import unittest

from program import ProgramTest


class Newcomer(ProgramTest):
    def test_a_space_in_place_of_the_equals_sign_stops_the_job(self):
        self.ok("mkdir d0 d1; echo b > d0/in; echo a > d1/in; touch d0/out d1/out other")
        for command in ("sort d{0,1}/in -o d{0,1}/out", "check d{0,1}/out --against d{0,1}/in", "sort d0/in -T d{0,1}",
                        "sort -q -o d{0,1}/out other", "sort d0/in -o {da,d1}/out", "plan d0/in -o d{0,1}/out"):
            self.refused(f"squaresort {command} --format lines", "would be taken as an input")
        self.ok("squaresort check d0/in --format lines -S 1G -T d0 --parallel 1 --compress no")
        self.ok("squaresort sort d0/in -o d0/out other --format lines")
        self.ok("squaresort sort -o d0/out d1/out --format lines")

    def test_keys_in_other_manners_are_explained(self):
        self.write("in.csv", "id,unit price\n1,2\n")
        for keys, hint in (("unit price", "has spaces in quotes"), ("2n", "as in 3:num"), ("id,2", "a key for each column"),
                           ("-id", "COLUMN:desc")):
            self.refused(f"squaresort sort in.csv -k {keys}", hint)

    def test_a_job_that_shows_progress_says_when_it_resumes(self):
        self.ok("squaresort gen --format u64 --size 40M -o in")
        job = "squaresort sort in --format u64 -S 16M --checkpoint ck --progress -o out"
        first = self.shell(f"{job} --stats /dev/full")
        self.assertEqual((first.returncode, b"resuming" in first.stderr), (3, False))
        self.assertEqual(self.shell(job).stderr.count(b"resuming from the checkpoint 'ck'"), 1)
        self.ok("squaresort check out --format u64 --against in")


if __name__ == "__main__":
    unittest.main()
