"""Quasi-cyclic parity-check matrices in AFF3CT's .qc format.

The first line gives the block columns, the block rows and the block size. A line of shifts follows
for each block row: -1 is a block of zeros, and any other number shifts the identity matrix to the
right. An optional last line has a 1 for each block column that is sent, and a 0 for each that is
punctured.
"""

import re
from dataclasses import dataclass

from ..errors import InputError

_MAX_BITS, _MAX_ONES = 1 << 17, 1 << 20


@dataclass(frozen=True)
class QuasiCyclicMatrix:
    size: int
    """The side of each square block (circulant), in bits."""
    shifts: list[list[int]]
    """For each block row and column, the identity matrix's shift to the right, or -1 for zeros."""
    sent: list[int]
    """For each block column, 1 if it is sent and 0 if it is punctured."""

    def alist(self) -> str:
        size, shifts = self.size, self.shifts
        blocks = [
            [(row * size, shift) for row, shift in enumerate(column) if shift >= 0]
            for column in zip(*shifts, strict=True)
        ]
        columns = [
            [first + (place - shift) % size + 1 for first, shift in block]
            for block in blocks
            for place in range(size)
        ]
        column_weights = [len(column) for column in columns]
        row_weights = [sum(shift >= 0 for shift in row) for row in shifts for _ in range(size)]
        head = [(len(columns), len(row_weights)), (max(column_weights), max(row_weights))]
        lines = [*head, column_weights, row_weights, *columns]
        return "\n".join(" ".join(map(str, line)) for line in lines)

    def positions_sent(self) -> list[int]:
        return [
            place for place in range(len(self.sent) * self.size) if self.sent[place // self.size]
        ]


def read_qc(text: str) -> QuasiCyclicMatrix:
    """Parse and check the text of a .qc file."""
    lines = []
    for number, line in enumerate(text.splitlines(), 1):
        words = re.split("[#%]", line)[0].replace("\N{MINUS SIGN}", "-").replace(",", " ").split()
        if bad := [word for word in words if not re.fullmatch(r"-1|\+?[0-9]{1,9}", word)]:
            raise InputError(f"line {number}: {bad[0]!r:.30} is neither -1 nor a whole number")
        if words:
            lines.append((number, [int(word) for word in words]))
    if not lines or len(lines[0][1]) != 3 or min(lines[0][1]) < 1:
        raise InputError("its first line must give the block columns, block rows and block size")
    (_, (columns, rows, size)), *body = lines
    if rows >= columns:
        raise InputError(f"it has {rows} block rows and {columns} columns; the columns come first")
    if len(body) not in (rows, rows + 1):
        raise InputError(f"it has {len(body)} lines of shifts, and should have {rows}")
    for number, values in body:
        if len(values) != columns:
            raise InputError(f"line {number} has {len(values)} numbers, and should have {columns}")
    shifts = [values for _, values in body[:rows]]
    number, sent = body[rows] if len(body) > rows else (0, [1] * columns)
    if not set(sent) <= {0, 1}:
        raise InputError(f"line {number}: the puncturing pattern must be of 0 and 1")
    ones = size * sum(shift >= 0 for row in shifts for shift in row)
    if columns * size > _MAX_BITS or ones > _MAX_ONES:
        raise InputError(f"a matrix has at most {_MAX_BITS:,} columns and {_MAX_ONES:,} ones")
    return QuasiCyclicMatrix(size, shifts, sent)
