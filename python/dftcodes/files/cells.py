"""What the text in a table's cell stands for: a number, a gap, or a label."""

import re
import unicodedata

import numpy as np

from .._arrays import Array

_GAP = re.compile(
    r"""[-\u2013\u2014?.*_/\u2026]*                       # nothing, or a stroke
    | [+-]?([qs]?nan(\(\w*\)|q)?|inf(inity)?|\u221e|1[.,]\#(q?nan|ind|inf)0*)  # from printf
    | \#[^\W\d][\w/.]*[!?]? | \#+ | err:\d+                # a spreadsheet's error
    | [<(\[]?(n[./]?[ad]\.?|nat|null|nil|none|missing|empty|blank|undefined|unknown|unavailable
        |invalid|err|error|no[ _]?(data|value)|not[ ]available|k\.[ ]?a\.|\\n|mm?)[>)\]]?""",
    re.VERBOSE,
)
# For each decimal mark, what a number may look like. The other mark may group thousands.
NUMBERS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{other}' ]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([ed][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in ((".", ","), (",", "."))
}
_PLAIN = re.compile(r"[\w.,:+-]*", re.ASCII)
_PLAIN_MARKS = str.maketrans(
    {"\u2212": "-", "\u2018": "'", "\u2019": "'", "\u201c": '"', "\u201d": '"', "\u201e": '"'}
    | dict.fromkeys("\u200b\u200e\u200f\ufeff\0")
)
# Quotes that the CSV rules leave, and those with which a spreadsheet forces text.
_QUOTED = re.compile(r"""=?(["'])(.*)\1|'(.*)""")
_NEGATIVE = re.compile(r"\((\d[\d.,' ]*)\)|(\d[\d.,' ]*)-")
# Loggers write these, or a row of nines, in place of a reading: the ends of their integers, a
# DS18B20's and a Campbell's codes, and netCDF's fill value or anything else as large.
_MISSING_CODES = (-32768, -32767, 32767, 65535, -(2**31), 2**31 - 1, 2**32 - 1, -127, -6999, 7999)
_NINES = re.compile(r"(-9{2,}|9{3,})(\.9+)?|-7999|-?8{4,}")
_FILL_VALUES = 1e20, 1e39


def label(cell: str) -> str:
    """As it was meant, whatever typed it."""
    if _PLAIN.fullmatch(cell):  # most are, and the rest is slow
        return cell
    plain = " ".join(unicodedata.normalize("NFKC", cell).translate(_PLAIN_MARKS).split())
    quoted = _QUOTED.fullmatch(plain)
    return (quoted[2] or quoted[3] or "").strip() if quoted else plain


def tidy(cell: str) -> str:
    return label(cell).casefold()


def reading(text: str) -> str:
    """A label in lower case, and with an accountant's (1.5) or 1.5- as -1.5."""
    negative = _NEGATIVE.fullmatch(text)
    return f"-{negative[1] or negative[2]}" if negative else text.casefold()


def is_gap(cell: str) -> bool:
    return bool(_GAP.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(NUMBERS["."].fullmatch(cell) or NUMBERS[","].fullmatch(cell))


def numbers(cells: list[str], mark: str) -> Array:
    """NaN for all that is no number."""
    table = str.maketrans({",": None, ".": None, "'": None, " ": None, "d": "e"} | {mark: "."})
    fits = NUMBERS[mark].fullmatch
    return np.array([float(cell.translate(table)) if fits(cell) else np.nan for cell in cells])


def loosely(text: str) -> str | float:
    """The same for labels that differ only in case, or in how they spell a number."""
    try:
        return float(text.replace(",", ".")) if is_number(text.casefold()) else text.casefold()
    except ValueError:
        return text


def lie_outside(values: Array, usual: Array, spans: float) -> Array:
    """Which are further from the range of `usual` than so many times its width."""
    usual = usual[np.isfinite(usual)]
    if not len(usual):
        return np.zeros(len(values), bool)
    margin = spans * np.ptp(usual)
    return (values < usual.min() - margin) | (values > usual.max() + margin)


def missing_value_codes(values: Array) -> Array:
    """Which are codes such as -9999 that lie far from the readings."""
    large = np.unique(values[abs(values) >= 99])
    codes = [
        value
        for value in large.tolist()
        if value in _MISSING_CODES
        or _NINES.fullmatch(f"{value:.15g}")
        or _FILL_VALUES[0] <= abs(value) < _FILL_VALUES[1]
    ]
    is_code = np.isin(values, codes)
    return is_code & lie_outside(values, values[~is_code], 1)
