"""Columns of numbers from a CSV file, as people and spreadsheets save one."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._arrays import Array
from .text import decoded

MAX_BYTES = 2**27
_DELIMITERS = ",;\t| "
_GAPS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?"}
# For each decimal mark, what a number may look like. The other mark may group thousands.
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{other}' ]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in ((".", ","), (",", "."))
}


def _tidy(cell: str) -> str:
    plain = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace("\u2019", "'")
    return " ".join(plain.replace("\u200b", "").replace("\ufeff", "").split()).casefold()


def _comparable(cell: str) -> str | float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return cell


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]


class Table:
    """The header is the first line that has all of `columns`, so titles above it do no harm."""

    def __init__(self, path: Path, columns: list[str], decimal: str | None = None) -> None:
        self._path, self._decimal = path, decimal
        try:
            with path.open("rb") as file:
                data = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise OSError(f"cannot read {path}: {error.strerror}") from error
        if len(data) > MAX_BYTES:
            raise ValueError(f"{path} is larger than the limit of {MAX_BYTES >> 20} MB")
        self._text = decoded(data)
        self._rows = self._read({_tidy(name) for name in columns})

    def _records(self, delimiter: str) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(
            io.StringIO(self._text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        try:
            for record in reader:
                if any(cell.strip() for cell in record):
                    yield reader.line_num, record
        except csv.Error as error:
            raise ValueError(f"{self._path}, line {reader.line_num}: {error}") from error

    def _read(self, wanted: set[str]) -> list[Row]:
        widest: list[str] = []
        for delimiter in _DELIMITERS:
            records = self._records(delimiter)
            for _, (_, record) in zip(range(100), records, strict=False):
                header = [_tidy(cell) for cell in record]
                if wanted <= set(header):
                    return list(self._body(records, header, wanted))
                if len(wanted & set(header)) > len(wanted & set(widest)) or not widest:
                    widest = header
        missing = ", ".join(map(repr, sorted(wanted - set(widest))))
        raise ValueError(f"{self._path} has no column {missing} among {', '.join(widest)[:200]!r}")

    def _body(
        self, records: Iterator[tuple[int, list[str]]], header: list[str], wanted: set[str]
    ) -> Iterator[Row]:
        for name in wanted:
            if header.count(name) > 1:
                raise ValueError(f"{self._path} has two columns named {name!r}")
        places = {name: header.index(name) for name in wanted}
        width = max(i for i, name in enumerate(header) if name) + 1
        for line, record in records:
            if record[0].lstrip().startswith("#") and _tidy(record[0]) not in _GAPS:
                continue
            if any(cell.strip() for cell in record[max(width, len(header)) :]):
                raise ValueError(f"{self._path}, line {line}: more cells than the header has")
            record += [""] * (width - len(record))
            cells = {name: _tidy(record[place]) for name, place in places.items()}
            if any(cell != name for name, cell in cells.items()):  # not the header again
                yield Row(line, cells)

    def rows(self, column: str | None = None, value: str = "") -> list[Row]:
        """All of them, or those in which `column` holds `value`."""
        wanted = _comparable(_tidy(value))
        rows = [
            row
            for row in self._rows
            if not column or _comparable(row.cells[_tidy(column)]) == wanted
        ]
        if not rows:
            raise ValueError(
                f"{self._path} has no rows" + (f" with {column}={value}" if column else "")
            )
        return rows

    def by_key(self, rows: list[Row], column: str) -> dict[str | float, Row]:
        keyed: dict[str | float, Row] = {}
        for row in rows:
            if keyed.setdefault(_comparable(cell := row.cells[_tidy(column)]), row) is not row:
                raise ValueError(f"{self._path}, line {row.line}: {column} {cell!r} is there twice")
        return keyed

    def numbers(self, rows: list[Row], column: str) -> Array:
        """NaN for a gap."""
        cells = [(row.line, row.cells[_tidy(column)]) for row in rows]
        filled = [(line, cell) for line, cell in cells if cell not in _GAPS]
        mark = self._decimal_mark(filled, column)
        table = str.maketrans({",": None, ".": None, "'": None, " ": None} | {mark: "."})
        values = np.array(
            [np.nan if cell in _GAPS else float(cell.translate(table)) for _, cell in cells]
        )
        for index in np.flatnonzero(abs(values) > 1e20)[:1]:
            raise ValueError(f"{self._path}, line {cells[index][0]}: {column} is beyond 1e20")
        return values

    def _decimal_mark(self, cells: list[tuple[int, str]], column: str) -> str:
        misfits = {
            mark: [(line, cell) for line, cell in cells if not _NUMBERS[mark].fullmatch(cell)]
            for mark in self._decimal or ".,"
        }
        mark = min(misfits, key=lambda mark: len(misfits[mark]))
        for line, cell in misfits[mark][:1]:
            raise ValueError(
                f"{self._path}, line {line}: {column} is {cell!r}, which is not a number"
            )
        if len(misfits) == 2 and not any(misfits.values()):
            # 1.234 is taken as it stands, unless the file writes decimal commas elsewhere.
            commas = re.search(r"[;\t]\s*\"?-?\d+,\d{1,2}\b", self._text)
            for line, cell in cells:
                if "," in cell or ("." in cell and commas):
                    raise ValueError(
                        f"{self._path}, line {line}: {cell!r} reads two ways: give --decimal"
                    )
        return mark
