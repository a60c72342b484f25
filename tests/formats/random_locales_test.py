"""The random command lines of random_commands_test.py, in other locales and on their kind of text."""

import os
import unittest

import locales
import random_commands_test as plain
from program import seeds

# LOCALES asks for others.
NAMES = os.environ.get("LOCALES", "en_US.UTF-8 de_DE.UTF-8 cs_CZ.UTF-8 de_DE.ISO-8859-1").split()


def utf8(parts):
    """A trial's text has one character for each byte."""
    return [each.encode().decode("latin-1") for each in parts.split("|")]


LETTERS = utf8("a|A|á|Á|ä|b|c|C|č|h|H|ch|Ch|e|é|É|e\u0301|l|l·|ß|ss|z|Ž|dzs|я|Я|и|й|и\u0306|中|한|😀|ﷺ")
BAD_BYTES = ["\xff", "\xc3", "\xa9", "\xe4\xb8", "\xe4", "\xc4", "\xdf", "\xa0", "\x00", "\x01"]
MONTHS = [*utf8("Jan|Mär|MÄR|mär|Mai|Okt|dez|led|úno|ÚNO|bře|čen|čec|Dec|May|x"), "Mär", "MÄR"]


def word(pick):
    parts = pick.choice([LETTERS, LETTERS[:5], LETTERS + BAD_BYTES, [*BAD_BYTES, "a"]]) + list("0.-_' 1")
    return pick.choice(["", "", "http://example.org/c"]) + "".join(pick.choices(parts, k=pick.randrange(6)))


def digits_and_dots(pick):
    """Here strcoll and strxfrm disagree."""
    return "".join(pick.choices("00.1-aA", k=pick.randrange(7)))


def grouped_number(pick):
    parts = ["0", "1", "9", "000", "123", "4" * 17, ",", ",", ".", ".", *utf8("\u202f|\u2019"), "\xa0", "'"]
    return (pick.choice(["", "", "-", " "]) + "".join(pick.choices(parts, k=pick.randrange(7)))
            + pick.choice(["", "", "K", "m", "e2"]))


def month(pick):
    return pick.choice(["", " "]) + pick.choice(MONTHS)


class RandomLocales(plain.RandomCommands):
    kinds = (word, word, word, digits_and_dots, grouped_number, grouped_number, month, plain.number, plain.version)
    num_trials = 160
    counts = (0, 1, 5, 40, 40, 300, 1200)
    large_bytes = 9_000_000

    def begin(self, seed):
        name = NAMES[seed % len(NAMES)]
        self.environment.update(LOCPATH=locales.install(name), LC_ALL="", LANG=name, LC_MESSAGES="C")
        self.environment["LC_COLLATE"] = "C" if seed % 7 == 6 else ""

    def large_seeds(self):
        return seeds(self.num_trials)[::41]


if __name__ == "__main__":
    unittest.main()
