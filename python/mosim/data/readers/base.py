"""What a reader is."""


class Reader:
    """Reads one kind of file."""

    name: str
