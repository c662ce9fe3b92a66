"""Columns of numbers from a CSV file, as people, loggers and spreadsheets save one.

Every line that is not blank is either used or counted in `Table.notes`.
"""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._arrays import Array
from . import cells
from .pipes import input_name
from .records import COMMENT_MARK, Layout, Record, find_layout, likeliest_names
from .text import read_text

MAX_BYTES = 2**27
_TOTAL = r"(grand |sub-?)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt(ergebnis|summe)?)"
_STATISTIC = (
    r"average|avg|mean|median|min(imum)?|max(imum)?|count|std?[. ]*dev\w*|std|sd|variance"
    r"|standard deviation|mittelwert|durchschnitt|moyenne|promedio"
)
_SUMMARY = re.compile(rf"({_TOTAL}|{_STATISTIC})[.: ]*")
_LEADING_SUMMARY = re.compile(rf"{_TOTAL}\b.*|.* {_TOTAL}|{_SUMMARY.pattern}")
# A short row is believed if its values lie within this share of the full rows' range of it.
_SHORT_ROW_MARGIN = 0.25
# A reading is remarked on if it lies this many times the width of the middle 90% outside them.
_WILD_SPANS = 30

Condition = tuple[str, str]
"""A column, and the label that it must hold."""


@dataclass(frozen=True, slots=True)
class Row:
    record: Record
    cells: dict[str, str]
    """The columns that were asked for."""

    @property
    def line(self) -> int:
        return self.record.line


class Table:
    """`values` are columns of numbers, and `labels` columns of text.

    `gaps` are what stands for no reading, in place of the codes that would be guessed.
    """

    def __init__(
        self,
        path: Path,
        values: Sequence[str],
        labels: Sequence[str] = (),
        decimal: str | None = None,
        gaps: Sequence[str] = (),
    ) -> None:
        self._name, self._decimal = input_name(path), decimal
        self._gaps = {cells.loosely(cells.label(gap)) for gap in gaps}
        self._values, self._labels = (set(map(cells.tidy, each)) for each in (values, labels))
        self._noted: dict[str, set[int]] = {}
        self._text = read_text(path, MAX_BYTES)
        lines = re.split(r"\r\n|\r|\n", self._text)
        try:
            layout = self._layout(lines)
            above = [at + 1 for at, line in enumerate(lines[: layout.header]) if line.strip()]
            self._note("lines above the header were passed over", above)
            self._rows = list(self._body(layout, self._uncommented(list(layout.records(lines)))))
        except csv.Error as error:
            raise ValueError(f"cannot read {self._name} as CSV: {error}") from error
        self._leave_out_text()
        self._leave_out_summaries()
        self._check_widths(layout)

    def notes(self) -> list[str]:
        return [
            f"{what}: {len(lines)}, {'the first ' * (len(lines) > 1)}at line {min(lines)}"
            for what, lines in self._noted.items()
        ]

    def _note(self, what: str, lines: Sequence[int]) -> None:
        if len(lines):
            self._noted.setdefault(what, set()).update(lines)

    def _leave_out(self, what: str, is_left_out: Callable[[Row], object]) -> None:
        lines = {row.line for row in self._rows if is_left_out(row)}
        self._note(f"{what} were left out", list(lines))
        self._rows = [row for row in self._rows if row.line not in lines]

    def _error(self, line: int, cause: str) -> ValueError:
        return ValueError(f"{self._name}, line {line}: {cause}")

    def _layout(self, lines: list[str]) -> Layout:
        if layout := find_layout(lines, self._values, self._labels):
            return layout
        wanted = self._values | self._labels
        names = likeliest_names(lines, wanted)
        missing = ", ".join(map(repr, sorted(wanted - set(names))))
        raise ValueError(f"{self._name} has no column {missing} among {', '.join(names)[:200]!r}")

    def _uncommented(self, records: list[Record]) -> list[Record]:
        """A mark that nearly every row begins with is part of a label, as in #12."""

        def is_marked(record: Record) -> bool:
            if not COMMENT_MARK.match(record.text):
                return False
            first = cells.tidy(record.cells[0])
            is_gap = cells.is_gap(first) and (first.startswith("#n/a") or first[-1:] in "!?*")
            return not (is_gap and len(record.cells) > 1)

        marked = [record for record in records if is_marked(record)]
        if len(marked) > 0.9 * len(records):
            return records
        lines = {record.line for record in marked}
        self._note("comments were passed over", list(lines))
        return [record for record in records if record.line not in lines]

    def _body(self, layout: Layout, records: list[Record]) -> Iterator[Row]:
        wanted = self._values | self._labels
        places = self._places(layout.names)
        for record in records:
            found = {
                name: cells.label(record.cells[place]) if place < len(record.cells) else ""
                for name, place in places.items()
            }
            if not any(cell.strip() for cell in record.cells):
                self._note("empty rows were passed over", [record.line])
            elif not self._has_number(row := Row(record, found)) and wanted <= set(
                names := [cells.tidy(cell) for cell in record.cells]
            ):
                places = self._places(names)  # a log that was restarted may have another order
                self._note("repeats of the header were passed over", [record.line])
            else:
                self._note("unmatched quotes were ignored", [record.line] * record.has_stray_quote)
                yield row

    def _places(self, names: list[str]) -> dict[str, int]:
        wanted = self._values | self._labels
        for name in wanted:
            if names.count(name) > 1:
                raise ValueError(f"{self._name} has two columns named {name!r}")
        return {name: names.index(name) for name in wanted}

    def _has_number(self, row: Row) -> bool:
        return any(cells.is_number(cells.reading(row.cells[name])) for name in self._values)

    def _is_gap(self, cell: str) -> bool:
        return cells.is_gap(cell) or (bool(self._gaps) and cells.loosely(cell) in self._gaps)

    def _leave_out_text(self) -> None:
        """Units and footers. Between readings, text in a row that has figures is an error."""
        numeric = [row.line for row in self._rows if self._has_number(row)]
        if not numeric:
            return

        def is_text(row: Row) -> bool:
            values = [cells.reading(row.cells[name]) for name in self._values]
            if any(map(cells.is_number, values)) or all(map(self._is_gap, values)):
                return False
            is_between = numeric[0] <= row.line <= numeric[-1]
            is_spoilt = is_between or any(re.search(r"\d[.,]\d", text) for text in values)
            return not (is_spoilt and any(re.match(r"\s*[+-]?\d", c) for c in row.record.cells))

        self._leave_out("rows of units or other text", is_text)

    def _leave_out_summaries(self) -> None:
        """A label that many rows have, as a series named "max" would, is no summary's."""

        def summary_label(row: Row) -> str | None:
            filled = [text for cell in row.record.cells if (text := cell.strip().casefold())]
            if _LEADING_SUMMARY.fullmatch(filled[0]):
                return filled[0]
            return next((text for text in filled if _SUMMARY.fullmatch(text)), None)

        labelled = {row.line: label for row in self._rows if (label := summary_label(row))}
        counts = Counter(labelled.values())
        most = max(1, len(self._rows) // 5)
        if len(labelled) < len(self._rows):
            lines = {line for line, label in labelled.items() if counts[label] <= most}
            self._leave_out("totals and other summaries", lambda row: row.line in lines)
        columns = [self._guessed(name) for name in self._values]
        if all(map(_ends_in_its_sum, columns)):
            last = self._rows[-1]
            self._leave_out("totals and other summaries", lambda row: row is last)

    def _guessed(self, name: str) -> Array:
        """A column, read well enough to judge rows by."""
        texts = [cells.reading(row.cells[name]) for row in self._rows]
        mark = self._decimal or ".,"[any("," in text[-3:] for text in texts)]
        return cells.numbers(texts, mark)

    def _check_widths(self, layout: Layout) -> None:
        """A short row may lack its last cells, or an earlier one that shifts the rest."""
        for row in self._rows:
            if any(cell.strip() for cell in row.record.cells[len(layout.names) :]):
                raise self._error(row.line, "more cells than the header has")
        named = max(place for place, name in enumerate(layout.names) if name) + 1
        is_short = np.array([len(row.record.cells) < named for row in self._rows], bool)
        if not is_short.any():
            return
        widths = np.array([len(row.record.cells) for row in self._rows])
        is_usual = widths >= min(np.median(widths), named)
        is_shifted = np.zeros(len(widths), bool)
        for values in map(self._guessed, self._values):
            is_shifted |= cells.lie_outside(values, values[is_usual], _SHORT_ROW_MARGIN)
        lines = np.array([row.line for row in self._rows])
        shifted = set(lines[is_shifted].tolist())
        self._leave_out(
            "short rows whose values seem out of place", lambda row: row.line in shifted
        )
        kept = lines[is_short & ~is_shifted].tolist()
        self._note("rows with fewer cells than the header were taken to lack their last", kept)

    def rows(self, conditions: Sequence[Condition | None]) -> list[list[Row]]:
        """For each condition, the rows that meet it."""
        if not self._rows:
            raise ValueError(f"{self._name} has no rows")
        chosen = [self._where(*each) if each else self._rows for each in conditions]
        lines = {row.line for rows in chosen for row in rows}
        self._leave_out("rows with other labels", lambda row: row.line not in lines)
        return chosen

    def _where(self, column: str, value: str) -> list[Row]:
        """01 and 1 are two labels, but either serves for the other if that is not there."""
        name, label = cells.tidy(column), cells.label(value)
        present = {row.cells[name] for row in self._rows}
        alike = sorted(each for each in present if cells.loosely(each) == cells.loosely(label))
        if not alike:
            raise ValueError(f"{self._name} has no rows with {column}={value}")
        if label not in alike and len(alike) > 1:
            raise ValueError(f"{column}={value} could mean {' or '.join(alike)}: give one of them")
        meant = label if label in alike else alike[0]
        rows = [row for row in self._rows if row.cells[name] == meant]
        if meant != label:
            self._note(f"rows with {column}={meant} were taken for {value}", [r.line for r in rows])
        return rows

    def partners(self, ours: list[Row], theirs: list[Row], column: str) -> list[int | None]:
        """For each of `ours`, the place in `theirs` of the row with the same key."""
        keys = [self._keys(rows, column) for rows in (ours, theirs)]
        loose = [{cells.loosely(str(key)): at for key, at in each.items()} for each in keys]
        # Two loggers may spell the same keys in two ways, as 1 and 1.0.
        is_unambiguous = list(map(len, loose)) == list(map(len, keys))
        if is_unambiguous and len(loose[0].keys() & loose[1]) > 2 * len(keys[0].keys() & keys[1]):
            keys = loose
        spare = [theirs[at].line for key, at in keys[1].items() if key not in keys[0]]
        self._note(f"rows of side information whose {column} no source has were left out", spare)
        return [keys[1].get(key) for key in keys[0]]

    def _keys(self, rows: list[Row], column: str) -> dict[str | float, int]:
        places: dict[str | float, int] = {}
        name = cells.tidy(column)
        for place, row in enumerate(rows):
            if places.setdefault(key := row.cells[name], place) != place:
                raise self._error(row.line, f"{column} {key!r} is there twice")
        return places

    def numbers(self, rows: list[Row], column: str) -> Array:
        """NaN for a gap."""
        name, lines = cells.tidy(column), np.array([row.line for row in rows])
        texts = [cells.reading(row.cells[name]) for row in rows]
        texts = ["" if self._is_gap(text) else text for text in texts]
        filled = [(row.line, text) for row, text in zip(rows, texts, strict=True) if text]
        values = cells.numbers(texts, self._decimal_mark(filled, column))
        if not self._gaps:
            is_code = cells.missing_value_codes(values)
            for code in np.unique(values[is_code]):
                what = f"{column} is {code:g}, which was taken for a gap (see --gap)"
                self._note(what, lines[values == code].tolist())
            values[is_code] = np.nan
        for line in lines[abs(values) > 1e20][:1]:
            raise self._error(line, f"{column} is beyond 1e20")
        if filled and np.isfinite(values).any():
            middle = np.nanquantile(values, [0.05, 0.95], method="nearest")
            is_wild = cells.lie_outside(values, middle, _WILD_SPANS) & (middle[0] < middle[1])
            what = f"values of {column} far from the rest were used (see --gap)"
            self._note(what, lines[is_wild].tolist())
        return values

    def _decimal_mark(self, filled: list[tuple[int, str]], column: str) -> str:
        misfits = {
            mark: [(line, cell) for line, cell in filled if not cells.NUMBERS[mark].fullmatch(cell)]
            for mark in self._decimal or ".,"
        }
        mark = min(misfits, key=lambda mark: len(misfits[mark]))
        for line, cell in misfits[mark][:1]:
            raise self._error(line, f"{column} is {cell!r}, which is not a number (see --gap)")
        if len(misfits) == 2 and not any(misfits.values()):
            # 1.234 is taken as it stands, unless the file writes decimal commas elsewhere.
            commas = re.search(r"[;\t]\s*\"?-?\d+,\d{1,2}\b", self._text)
            for line, cell in filled:
                if "," in cell or ("." in cell and commas):
                    raise self._error(line, f"{cell!r} reads two ways: give --decimal")
        return mark


def _ends_in_its_sum(values: Array) -> bool:
    """To a spreadsheet's rounding, and so far above the rest that it is no coincidence."""
    if len(values) < 4 or not np.isfinite(values[-1]):
        return False
    rest = values[:-1][np.isfinite(values[:-1])]
    is_sum = abs(rest.sum() - values[-1]) < 1e-3 * abs(values[-1])
    return bool(is_sum and abs(values[-1]) > 2 * abs(rest).max())
