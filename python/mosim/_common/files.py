"""Writing files so that none is ever seen half-written, and text stays text."""

import errno
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock
import pandas as pd

from mosim._common.errors import MosimError

TIME_FORMAT = "%Y-%m-%dT%H:%MZ"
_LOCK = ".mosim.lock"
# The apostrophe is here too, so that removing one on reading is never wrong.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the operating system's refusal to write `path` into a message with a remedy."""
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some space" if full else "Check the folder and its permissions"
        raise MosimError(
            f"{path}: cannot write: {error.strerror or error}. Earlier results are untouched. "
            f"{remedy}, or choose another place with --out."
        ) from None


def write_atomic(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, creating its folder if need be."""
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            with suppress(OSError):
                temporary.unlink(missing_ok=True)


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Hold `folder` against other mosim processes. A killed holder frees it."""
    lock = filelock.FileLock(folder / _LOCK, blocking=False)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise MosimError(
                f"{folder}: another mosim process is writing here. "
                "Wait for it to finish, or choose another folder with --out."
            ) from None
    try:
        yield
    finally:
        lock.release()


def as_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def from_text(value: object) -> object:
    """Undo `as_text`."""
    return value[1:] if isinstance(value, str) and value.startswith("'") else value


def csv_text(frame: pd.DataFrame, float_format: str | None = None) -> str:
    """A table as CSV with its index first: `time` in UTC, `date` as a day, text kept as text."""
    table = frame.copy(deep=False)
    for column in table.columns:
        if not pd.api.types.is_numeric_dtype(table[column]):
            table[column] = table[column].map(as_text)
    index = table.index
    if isinstance(index, pd.DatetimeIndex):
        zoned = index.tz is not None
        table.index = (
            index.tz_convert("UTC").strftime(TIME_FORMAT) if zoned else index.strftime("%Y-%m-%d")
        )
    else:
        table.index = index.map(as_text)
    table.columns = table.columns.map(as_text)
    label = "" if index.name is None else str(index.name)
    return table.to_csv(index_label=label, float_format=float_format, lineterminator="\n")
