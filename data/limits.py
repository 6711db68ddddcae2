"""These limits on a file's size are checked before the memory is spent."""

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
    """Refuse a file of too many bytes."""
    if size > FILE_BYTES:
        raise InputError(
            f"{quoted(name)} is {size / MEGABYTE:.1f} MB, and the limit is "
            f"{FILE_BYTES // MEGABYTE} MB a file. Remove what you do not need, or zip it."
        )


def check_shape(name: str, rows: int, columns: int = 1) -> None:
    """Refuse a table of too many rows or cells."""
    if rows > ROWS + FREE_ROWS:
        raise InputError(
            f"{quoted(name)} has more than {ROWS:,} rows, which is the limit. "
            "Keep one row a month, or fewer series."
        )
    if rows * columns > CELLS:
        raise too_large(name, rows, columns)


def too_large(name: str, rows: int, columns: int) -> InputError:
    """Return the error for a table of too many cells."""
    return InputError(
        f"{quoted(name)} spans {rows:,} rows by {columns:,} columns, and the limit is "
        f"{CELLS:,} cells. Remove the columns that you do not need, and any stray cells."
    )


def check_columns(name: str, columns: int) -> None:
    """Refuse a table of too many columns."""
    if columns > COLUMNS:
        raise InputError(
            f"{quoted(name)} has {columns:,} columns, and the limit is {COLUMNS:,}. "
            "Remove the columns that you do not need."
        )


def check_tables(name: str, tables: int) -> None:
    """Refuse a sheet or file of too many stacked tables."""
    if tables > TABLES:
        raise InputError(
            f"{quoted(name)} has more than {TABLES:,} tables, which is the limit. "
            "Keep the one that you need."
        )


def check_span(span: str, periods: int, columns: int) -> None:
    """Refuse data that would have too many cells once every period in its span has a row."""
    if periods * columns > CELLS:
        raise InputError(
            f"The data has {columns:,} columns from {span}, which is more than the limit of "
            f"{CELLS:,} cells. Correct any stray date, or remove the columns that you do not need."
        )


def too_many_bytes(name: str) -> InputError:
    """Return the error for files that together unpack to too many bytes."""
    return InputError(
        f"With {quoted(name)}, the data unpacks to more than {UNPACKED_BYTES // MEGABYTE} MB, "
        "which is the limit. Save only the table that you need, as CSV."
    )


def too_many_cells(name: str) -> InputError:
    """Return the error for files that together have too many cells."""
    return InputError(
        f"With {quoted(name)}, the sheets and files span more than {CELLS:,} cells together, "
        "which is the limit. Remove the tables that you do not need, and any stray cells."
    )


def workbook_allowance(unpacked: int) -> tuple[int, int]:
    """Return the bytes of memory and the seconds allowed for opening a workbook of this size."""
    return 1000 * MEGABYTE + 4 * unpacked, 20 + unpacked // (3 * MEGABYTE)


class Budget:
    """A Budget counts the bytes and cells of files that are read together."""

    def __init__(self) -> None:
        self.bytes_left = UNPACKED_BYTES
        self.cells_left = CELLS

    def unpack(self, name: str, size: int) -> None:
        """Count unpacked bytes, and refuse the file if they pass the limit."""
        self.bytes_left -= size
        if self.bytes_left < 0:
            raise too_many_bytes(name)

    def fill(self, name: str, cells: int) -> None:
        """Count cells, and refuse the file if they pass the limit."""
        self.cells_left -= cells
        if self.cells_left < 0:
            raise too_many_cells(name)
