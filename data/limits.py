"""Sizes past which a file is refused, checked before the memory is spent."""

from data.errors import InputError, quoted

MEGABYTE = 1_000_000
FILE_BYTES = 25 * MEGABYTE
UNPACKED_BYTES = 250 * MEGABYTE
ROWS = 500_000
FREE_ROWS = 100  # for titles, headers and footers
COLUMNS = 20_000
CELLS = 20_000_000
LINE = 10_000_000  # characters
FILES = 20
TABLES = 2000  # stacked in one sheet or file


def check_size(name: str, size: int) -> None:
    if size > FILE_BYTES:
        raise InputError(
            f"{quoted(name)} is {size / MEGABYTE:.1f} MB, and the limit is "
            f"{FILE_BYTES // MEGABYTE} MB a file. Remove what you do not need, or zip it."
        )


def check_shape(name: str, rows: int, columns: int = 1) -> None:
    if rows > ROWS + FREE_ROWS:
        raise InputError(
            f"{quoted(name)} has more than {ROWS:,} rows, which is the limit. "
            "Keep one row a month, or fewer series."
        )
    if rows * columns > CELLS:
        raise too_large(name, rows, columns)


def too_large(name: str, rows: int, columns: int) -> InputError:
    return InputError(
        f"{quoted(name)} spans {rows:,} rows by {columns:,} columns, and the limit is "
        f"{CELLS:,} cells. Remove the columns that you do not need, and any stray cells."
    )


def check_columns(name: str, columns: int) -> None:
    if columns > COLUMNS:
        raise InputError(
            f"{quoted(name)} has {columns:,} columns, and the limit is {COLUMNS:,}. "
            "Remove the columns that you do not need."
        )


def check_tables(name: str, tables: int) -> None:
    if tables > TABLES:
        raise InputError(
            f"{quoted(name)} has more than {TABLES:,} tables, which is the limit. "
            "Keep the one that you need."
        )


def check_span(span: str, periods: int, columns: int) -> None:
    """Every period between the first date and the last gets a row, even if the file has none."""
    if periods * columns > CELLS:
        raise InputError(
            f"The data has {columns:,} columns from {span}, which is more than the limit of "
            f"{CELLS:,} cells. Correct any stray date, or remove the columns that you do not need."
        )


def too_many_bytes(name: str) -> InputError:
    return InputError(
        f"With {quoted(name)}, the data unpacks to more than {UNPACKED_BYTES // MEGABYTE} MB, "
        "which is the limit. Save only the table that you need, as CSV."
    )


def too_many_cells(name: str) -> InputError:
    return InputError(
        f"With {quoted(name)}, the sheets and files span more than {CELLS:,} cells together, "
        "which is the limit. Remove the tables that you do not need, and any stray cells."
    )


def workbook_allowance(unpacked: int) -> tuple[int, int]:
    """The bytes of memory and the seconds in which a workbook of this size has to open."""
    return 1000 * MEGABYTE + 4 * unpacked, 20 + unpacked // (3 * MEGABYTE)


class Budget:
    """Counts what files that are read together come to, through their zips and sheets."""

    def __init__(self) -> None:
        self.bytes_left = UNPACKED_BYTES
        self.cells_left = CELLS

    def unpack(self, name: str, size: int) -> None:
        self.bytes_left -= size
        if self.bytes_left < 0:
            raise too_many_bytes(name)

    def fill(self, name: str, cells: int) -> None:
        self.cells_left -= cells
        if self.cells_left < 0:
            raise too_many_cells(name)
