"""Workbooks as programs write them, and with cells far from the table."""

import io
import re
import zipfile

import openpyxl
import pytest

import edmonds


@pytest.fixture
def read(tmp_path):
    def read(cells, corner=(1, 1), saved=""):
        """Like XlsxWriter, openpyxl asks for the formulas to be calculated on loading. ``saved`` is their value."""
        book, stream = openpyxl.Workbook(), io.BytesIO()
        for line, row in enumerate([["from", "to", "cost"], ["a", "b", 1], ["b", "c", 2]], corner[0]):
            for place, value in enumerate(row, corner[1]):
                book.active.cell(line, place, value)
        for name, value in cells.items():
            book.active[name] = value
        book.save(stream)
        with zipfile.ZipFile(stream) as old, zipfile.ZipFile(tmp_path / "book.xlsx", "w") as new:
            for part in old.namelist():
                new.writestr(part, re.sub("<v ?/>|<v></v>", f"<v>{saved}</v>", old.read(part).decode()))
        return edmonds.read(tmp_path / "book.xlsx")

    return read


def test_a_formula_that_was_never_calculated_is_refused(read):
    assert read({"C2": "=4*5", "C3": 0}, saved=20).costs.tolist() == [20, 0]
    with pytest.raises(edmonds.FileFormatError, match=r"never calculated.*cell C2"):
        read({"C2": "=4*5"}, saved=0)


def test_a_cell_far_from_the_table_is_named(read):
    with pytest.raises(edmonds.FileFormatError, match=r"empty columns.*cell XFD2"):
        read({"XFD2": "x"})


def test_a_table_may_stand_in_the_last_corner(read):
    corner = 2**20 - 2, 2**14 - 2
    assert read({}, corner).edges == (("a", "b", 1), ("b", "c", 2))
    with pytest.raises(edmonds.FileFormatError, match="cell XFD1048576"):
        read({"XFD1048576": "x"}, corner)
