"""JSON Lines, against Python's json module with exact numbers."""

import decimal
import functools
import json
import operator
import random
import unittest

from program import ProgramTest, seeds

NUMBERS = ["0", "-0", "-0.0", "1", "1.0", "10e-1", "1E+2", "0.1", "0.10000000000000000001", "-7", "9007199254740992",
           "9007199254740993", "18446744073709551615", "18446744073709551616", "-9223372036854775809", "1e400",
           "123456789012345678901234567890", "1.5e-400", "1.234", "12.5"]
STRINGS = ['""', '"a"', '"\\u0061"', '"ab"', '"a\\u0000"', '"a\\u0001b"', '"\\""', '"\\\\"', '"é"', '"\\u00e9"', '"\uffff"',
           '"\\ud83d\\ude00"', '"😀"', '"a,b:{"', '"\\n"', '"10x"']
PATHS = {"k": ["k"], "user.id": ["user", "id"], "tags.1": ["tags", 1], "/a~1b/x.y": ["a/b", "x.y"]}


def scalar(rng):
    return rng.choice([rng.choice(NUMBERS), rng.choice(STRINGS), str(rng.randrange(50)), f"{rng.uniform(-9, 9):.3f}",
                       rng.choice(["true", "false", "null"])])


def document(rng, padding):
    def members(*texts):
        chosen = [text for text in texts if rng.random() < 0.9]
        rng.shuffle(chosen)
        return "{" + rng.choice([",", " , "]).join(chosen) + "}"

    user = members(f'"id": {scalar(rng)}', f'"k":[{scalar(rng)},{{"id":1}}]')
    return members(f'"k":{scalar(rng)}', f'"\\u006b":{scalar(rng)}', f'"user":{user}', f'"pad":"{padding}\\ud800"',
                   f'"tags":[ [1,2], {scalar(rng)} ]', f'"a/b":{{"x.y":\t{scalar(rng)}}}')


def has_path(line, steps):
    try:
        functools.reduce(operator.getitem, steps, json.loads(line))
    except KeyError:
        return False
    return True


def key_of(line, steps):
    """None for what is missing."""
    value = json.loads(line, parse_float=decimal.Decimal, parse_int=decimal.Decimal)
    for step in steps:
        try:
            value = value[step]
        except KeyError:
            return None
    return None if value is None else ([decimal.Decimal, str, bool].index(type(value)), value)


class JsonLines(ProgramTest):
    def trial(self, seed, count, padding=""):
        rng = random.Random(seed)
        end = rng.choice(["\n", "\r\n"])
        lines = [document(rng, padding) + end for _ in range(count)]
        text = "".join(line + " \n" * (rng.random() < 0.02) for line in lines)
        mark = rng.choice(["", "\ufeff"])
        self.write("in.jsonl", mark + (text.rstrip() if count > 1 and rng.random() < 0.3 else text))
        keys = [(path, rng.random() < 0.4, rng.random() < 0.3) for path in rng.sample(sorted(PATHS), rng.randint(1, 2))]
        if not all(any(has_path(line, PATHS[path]) for line in lines) for path, _, _ in keys):
            self.refused(["squaresort", "sort", "in.jsonl", *(f"-k{key[0]}" for key in keys)],
                         "no line")
            return
        for path, descending, nulls_first in reversed(keys):
            keyed = [(key_of(line, PATHS[path]), line) for line in lines]
            present = sorted((each for each in keyed if each[0]), key=lambda each: each[0], reverse=descending)
            missing = [each for each in keyed if not each[0]]
            lines = [line for _, line in (missing + present if nulls_first else present + missing)]
        flags = [f"-k{path}" + ":desc" * descending + ":nullsfirst" * first for path, descending, first in keys]
        self.ok(["squaresort", "sort", "in.jsonl", "-q", "-S", "16M", "-o", "out.jsonl", *flags])
        self.same(self.read("out.jsonl"), mark + "".join(lines), f"seed {seed}")
        self.ok(["squaresort", "check", "-q", "out.jsonl", *flags])

    def test_random_documents(self):
        for seed in seeds(60):
            self.trial(seed, [1, 5, 300][seed % 3])

    def test_through_scratch(self):
        self.trial(1, 30_000, "x" * 600)

    def test_documents_of_megabytes(self):
        lines = [json.dumps({"text": ["é" * 10] * 30_000, "n": n}) + "\n" for n in (3, 1.5, 2)]
        self.write("in.ndjson", "".join(lines))
        self.same(self.ok("squaresort sort in.ndjson -k n -S 128M"), lines[1] + lines[2] + lines[0])
        self.refused("squaresort sort in.ndjson -k n -S 16M", "line 1", "--memory")

    def test_the_types_of_tables(self):
        for key, values in (("v:num", ['"-1"', "2", '"$3.5"', "1e1", '"NA"']), ("v:natural", ["9", '"10"', '"a2"', '"a10"']),
                            ("v:nocase", ['"a"', '"B"', "null"]), ("v:text", ["10", "9", "true"]),
                            ("v:date", ['"2026-01-01T10:00+02:00"', '"2026-01-01T09:00Z"', "null"])):
            lines = [f'{{"v":{value}}}\n' for value in values]
            self.same(self.ok(f"squaresort sort --format jsonl -k {key}", "".join(reversed(lines))), "".join(lines))

    def test_a_line_that_is_not_valid_stops_the_job(self):
        self.write("out", "old")
        for line in ('{"k":1', '{"k":1}x', '{"k":01}', '{"k":1,"j":1.}', '{"k":1,"j":"\\x"}', "{'k':1}", '{"k":NaNa}',
                     '{"k":1}{"k":2}', '{"k":1,"j":[1,]}', b'{"k":1,"j":"\xff"}', '{"k":"\t"}', '{"k":1,"j":1e5e5}',
                     '{"k":1,"j":1234.5.6}', '{"k":1,"j":' + "[" * 1001 + "1" + "]" * 1001 + "}"):
            self.write("in.jsonl", b'{"k":1}\n\n' * 20_000 + (line if isinstance(line, bytes) else line.encode()))
            self.refused("squaresort sort in.jsonl -k k -o out", "line 40001 of 'in.jsonl' is not valid JSON")
        self.assertEqual(self.read("out"), b"old")

    def test_null_names_missing_values_of_any_type(self):
        lines = ['{"a":1}\n', '{"a":5}\n', '{"a":"NA"}\n', '{"a":-999}\n']
        for key in ("a", "a:num"):
            given = "".join(lines[2:] + lines[1::-1])
            self.same(self.ok(f"squaresort sort --format jsonl -k {key} --null -999 --null NA", given), "".join(lines))

    def test_one_array_is_refused_but_lines_of_arrays_are_not(self):
        for count, indent in ((3, None), (3, 2), (100_000, None)):
            self.write("in.json", json.dumps([{"k": i} for i in range(count)], indent=indent))
            self.refused("squaresort sort in.json --format jsonl -k k", "jq -c '.[]'")
        self.same(self.ok("squaresort sort --format jsonl -k 0", "[2]\n[1]\n"), "[1]\n[2]\n")

    def test_generated_logs(self):
        lines = self.ok("squaresort gen --format jsonl --count 5000").decode().splitlines(True)
        for key, value in (("user.id", lambda event: event["user"]["id"]), ("time:date", lambda event: event["time"])):
            self.same(self.ok(f"squaresort sort --format jsonl -k {key}", "".join(lines)),
                      "".join(sorted(lines, key=lambda line, value=value: value(json.loads(line)))))


if __name__ == "__main__":
    unittest.main()
