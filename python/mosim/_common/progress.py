"""Progress on standard error: a bar on a terminal, a line now and then in a log."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

logger = logging.getLogger("mosim")

_SECONDS_BETWEEN_LINES = 15
_shown: ContextVar[bool] = ContextVar("mosim_progress", default=True)

Advance = Callable[[float], None]


@contextmanager
def silence() -> Iterator[None]:
    """Show no progress for the work inside."""
    token = _shown.set(False)
    try:
        yield
    finally:
        _shown.reset(token)


@contextmanager
def progress(description: str, total: float) -> Iterator[Advance]:
    """Give a function to call with each amount of work done. Only the outermost one shows."""
    if not _shown.get():
        yield lambda _: None
        return
    with silence():
        if sys.stderr is not None and sys.stderr.isatty():
            with _bar(description, total) as advance:
                yield advance
        else:
            yield _lines(description, total)


@contextmanager
def _bar(description: str, total: float) -> Iterator[Advance]:
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(elapsed_when_finished=True),
    )
    with bars.Progress(*columns, console=Console(stderr=True)) as bar:
        task = bar.add_task(description, total=total)
        yield lambda amount: bar.advance(task, amount)


def _lines(description: str, total: float) -> Advance:
    logger.info("%s", description)
    started = last = time.monotonic()
    done = 0.0

    def advance(amount: float) -> None:
        nonlocal done, last
        done += amount
        now = time.monotonic()
        if now - last >= _SECONDS_BETWEEN_LINES and 0 < done < total:
            last = now
            remaining = (now - started) * (total - done) / done
            logger.info("%s: %.0f%%, %.0f s remaining", description, 100 * done / total, remaining)

    return advance
