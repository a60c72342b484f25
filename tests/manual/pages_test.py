"""The manual's pages are short and can be reached, and what names a page or a source file names one that exists."""

import pathlib
import re
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


class Pages(unittest.TestCase):
    def test_none_is_long(self):
        words = {page.name: len(page.read_text().split()) for page in PAGES}
        self.assertEqual({name: count for name, count in words.items() if count > 1800}, {})

    def test_the_readme_lists_each(self):
        listed = {ROOT / path for path in re.findall(r"\]\((docs/[^)#]*)\)", PAGES[0].read_text())}
        self.assertEqual(set(PAGES[1:]) - listed, set())

    def test_those_that_the_code_cites_exist(self):
        sources = [path for folder in ("apps", "config", "lib", "tests") for path in (ROOT / folder).rglob("*")
                   if path.suffix in (".cpp", ".hpp", ".py", ".sh", ".cmake", ".txt") and "node_modules" not in path.parts]
        cited = {name for path in [*sources, ROOT / "pyproject.toml", *ROOT.glob("docs/*.1")]
                 for name in re.findall(r"\bdocs/[\w/-]+\.md", path.read_text(errors="replace"))}
        self.assertGreater(len(cited), 5)
        self.assertEqual({name for name in cited if not (ROOT / name).exists()}, set())

    def test_the_units_that_the_internals_name_exist(self):
        text = "".join(page.read_text() for page in ROOT.glob("docs/internals/*.md"))
        named = set(re.findall(r"`((?:engine|formats|io|job|records|lib|apps|tests)/[\w/.-]+)`", text))
        self.assertGreater(len(named), 40)
        self.assertEqual({name for name in named
                          if not any((top / f"{name}{suffix}").exists()
                                     for top in (ROOT, ROOT / "lib" / "src") for suffix in ("", ".hpp", ".cpp"))}, set())


if __name__ == "__main__":
    unittest.main()
