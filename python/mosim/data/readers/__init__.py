"""The built-in readers, registered through the same hook as anyone else's."""

from mosim._common.marker import hookimpl


@hookimpl
def mosim_readers() -> list[object]:
    return []
