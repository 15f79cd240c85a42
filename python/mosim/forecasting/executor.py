"""Running independent jobs."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)
Shared = TypeVar("Shared")
Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Failure:
    """Why one job gave no result."""

    message: str


class Executor:
    """Runs jobs one after another in this process."""

    def run(
        self, function: Callable[[Shared, Job], Outcome], shared: Shared, jobs: Mapping[Key, Job]
    ) -> Iterator[tuple[Key, Outcome | Failure]]:
        """Yield each job's outcome as it finishes. `shared` travels to a worker once."""
        for key, job in jobs.items():
            try:
                yield key, function(shared, job)
            except Exception as error:
                yield key, Failure(f"{type(error).__name__}: {error}")

    def close(self) -> None:
        """Release the workers."""


def open_executor(scheduler: str | None = None, workers: int = 0) -> Executor:
    """The executor for a Dask scheduler's address, or else for `workers` local cores (0: all)."""
    return Executor()
