"""The commands that read a run folder."""


def explain() -> None:
    """Say why a price is what it is."""


def report() -> None:
    """Write a run's report.html again."""
