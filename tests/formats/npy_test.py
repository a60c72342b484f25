"""NumPy writes the inputs, reads the outputs, and sorts for comparison."""

import gzip
import io
import unittest

import numpy as np

from program import ProgramTest

RNG = np.random.default_rng(0)


def values(code, count):
    """With many ties, and the extremes of the type."""
    kind = np.dtype(code)
    if kind.kind in "SU":
        pool = ["", "a", "ab", "abcdefghi", "abcdefghj", "B"] + (["é", "\u0100", "😀"] if kind.kind == "U" else [])
    elif kind.kind in "fc":
        pool = [0.0, -0.0, 1.5, -2.25, np.inf, -np.inf, np.nan, -np.nan, 6e-8, *RNG.normal(size=9)]
        if kind.kind == "c":
            pool = [complex(real, imaginary) for real in pool[:8] for imaginary in pool[:8]]
    else:
        pool = np.frombuffer(RNG.bytes(40 * kind.itemsize), kind) if kind.kind != "b" else [True, False]
        if kind.kind in "mM":
            pool = np.append(pool, np.array("NaT", kind))
    return RNG.choice(np.array(pool, kind), count).astype(kind)


def saved(array, version=None):
    out = io.BytesIO()
    np.lib.format.write_array(out, array, version)
    return out.getvalue()


class Npy(ProgramTest):
    def sorts(self, array, flags, expected, version=None):
        self.write("in.npy", saved(array, version))
        self.same(self.ok(f"squaresort sort in.npy {flags}"), saved(expected), f"{array.dtype} {flags}")

    def test_vectors(self):
        for code in "? i1 u2 i4 u8 i8 f2 f4 f8 c8 c16 M8[ns] m8[D] S9 U9".split():
            for order in "<>":
                array = values(order + code, 500)
                if array.dtype.kind in "mM":  # NumPy puts NaT last only in the machine's own byte order.
                    expected = array[np.argsort(array.astype(code), kind="stable")]
                else:
                    expected = array[np.argsort(array, kind="stable")]
                self.sorts(array, "-s", expected)
                found = np.load(io.BytesIO(self.ok("squaresort sort in.npy")))
                np.testing.assert_array_equal(found, expected)
                self.assertCountEqual(found.view(f"V{array.itemsize}").tolist(), array.view(f"V{array.itemsize}").tolist())
                self.ok("squaresort check --format npy - --against in.npy -q", saved(expected))

    def test_versions_and_empty_arrays(self):
        for version in ((1, 0), (2, 0), (3, 0)):
            self.sorts(np.array([3.0, 1, 2]), "-r", np.array([3.0, 2, 1]), version)
        self.sorts(np.zeros((0, 3)), "", np.zeros((0, 3)))
        for name in ("größe", "大小", "it's"):
            array = np.array([(2, 1), (1, 2)], [("a", "u1"), (name, "u1")])
            self.sorts(array, f'-k "{name}:desc"', array[::-1])
        wide = np.ones(2, [(f"field{i}", "u1") for i in range(5000)])
        wide[0]["field4999"] = 2
        self.sorts(wide, "", wide[::-1])

    def test_structured_arrays(self):
        fields = [("tag", "S9"), (("A title", "x"), ">f4"), ("in", [("p", "u1"), ("q", "<i8")], (2,)), ("n", "<i2")]
        for align in (False, True):
            array = np.zeros(2000, np.dtype(fields, align))
            array["tag"], array["x"], array["n"] = values("S9", 2000), values("f4", 2000), values("i2", 2000)
            array["in"]["q"] = RNG.integers(-1, 2, (2000, 2))
            rows = array.view(f"V{array.itemsize}")  # So that the padding is copied too.
            columns = [array["tag"], array["x"], *array["in"]["q"].T, array["n"]]
            self.sorts(array, "", rows[np.lexsort(columns[::-1])].view(array.dtype))
            self.sorts(array, "-k n:desc -k x", rows[np.lexsort([array["x"], ~array["n"]])].view(array.dtype))
        self.refused("squaresort sort in.npy -k tga", "no field 'tga'", "did you mean 'tag'")

    def test_matrices(self):
        matrix = RNG.integers(-3, 3, (1000, 4)).astype(">i4")
        self.sorts(matrix, "", matrix[np.lexsort(matrix.T[::-1])])
        self.sorts(matrix, "-k 2:desc -k 0", matrix[np.lexsort([matrix[:, 0], -matrix[:, 2]])])
        self.sorts(matrix, "-u", np.unique(matrix, axis=0))
        self.refused("squaresort sort in.npy -k 4", "from 0 to 3")

    def test_parts_pipes_and_compression(self):
        array = RNG.integers(0, 2_000_000, 3_000_000)
        self.write("a.npy", saved(array[:-1000]))
        self.write("b.npy.gz", gzip.compress(saved(array[-1000:])))
        for flags, expected in (("", np.sort(array)), ("-u", np.unique(array))):
            self.ok(f"squaresort sort a.npy b.npy.gz -S 16M {flags} -o 0.npy -o 1.npy.lz4 --stats stats")
            parts = [np.load(self.folder / "0.npy"), np.load(io.BytesIO(self.ok("lz4 -dc 1.npy.lz4")))]
            np.testing.assert_array_equal(np.concatenate(parts), expected)
            self.assertEqual([each["records"] for each in self.report()["outputs"]], list(map(len, parts)))
            self.same(self.ok(f"cat a.npy | squaresort sort - b.npy.gz --format npy -S 16M {flags}"), saved(expected))
        made = np.load(io.BytesIO(self.ok("squaresort gen --format npy --count 5 --dist reversed")))
        self.assertEqual(made.tolist(), [5, 4, 3, 2, 1])

    def test_refusals(self):
        good = saved(np.arange(4))
        for contents, cause in (
                (saved(np.array([{}, 1], object)), "object array"),
                (saved(np.zeros(2, [("a", "O")])), "object array"),
                (saved(np.asfortranarray(np.zeros((2, 3)))), "Fortran order"),
                (saved(np.zeros((2, 2, 2))), "3 dimensions"),
                (saved(np.float64(1)[...]), "0 dimensions"),
                (saved(np.zeros(2, np.longdouble)), "longdouble"),
                (saved(np.zeros((1, 2**17 + 1))), "limit of 1MiB"),
                (good[:6] + b"\2\0\xff\xff\xff\x7f", "limit of 1MiB"),
                (good[:6] + b"\4" + good[7:], "version"),
                (good.replace(b"(4,)", b"(4,,"), "where a count should be"),
                (good[:40], "cut short"), (good[:-8], "cut short"), (good + good, "more bytes than"),
                (b"", "does not begin")):
            self.write("in.npy", contents)
            self.refused("squaresort sort in.npy -o out.npy", "'in.npy'", cause)
            self.refused("squaresort sort --format npy", cause, given=contents)
        self.write("in.npy", good)
        self.write("other.npy", saved(np.arange(4.0)))
        self.refused("squaresort sort in.npy other.npy", "'<f8'", "'<i8'")


if __name__ == "__main__":
    unittest.main(warnings="ignore")
