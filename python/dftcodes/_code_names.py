"""Codes as the command line and sweep files spell them."""

import re
from functools import lru_cache
from typing import Any

from ._code import Code


def tidy_name(text: str) -> str:
    text = re.sub(r"\s*=\s*", "=", text.lower())
    return ",".join(re.split(r"[\s,]+", text.strip().strip("()").strip()))


@lru_cache(maxsize=8)
def code_named(name: str) -> Code:
    """From "n,k" and any of complex, spread, dct, dst, systematic and stride=S."""
    words = tidy_name(name).split(",")
    if len(words) < 2 or not (words[0].isdecimal() and words[1].isdecimal()):
        raise ValueError(
            f"must be like 17,9 or 64,32,spread or 16,8,complex,stride=3, not {name!r}"
        )
    options: dict[str, Any] = {}
    for word in words[2:]:
        if word in ("real", "complex"):
            options["field"] = word
        elif word in ("bch", "spread"):
            options["parity"] = word
        elif word in ("dft", "dct", "dst"):
            options["transform"] = word
        elif word == "systematic":
            options[word] = True
        elif re.fullmatch(r"stride=\d+", word):
            options["stride"] = int(word.removeprefix("stride="))
        else:
            raise ValueError(
                f"takes complex, spread, dct, dst, systematic and stride=S, not {word!r}"
            )
    return Code(int(words[0]), int(words[1]), **options)
