"""Rows in aligned columns."""

from collections.abc import Sequence


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """A cell may hold a caller's or a vendor's text, so control characters are spelled out."""
    cells = [
        ["".join(c if c.isprintable() else ascii(c)[1:-1] for c in cell) for cell in row]
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
