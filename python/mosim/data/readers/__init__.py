"""The built-in readers, registered through the same hook as anyone else's."""

from mosim._common.marker import hookimpl
from mosim.data.readers.base import Reader
from mosim.data.readers.builtin import built_in_readers


@hookimpl
def mosim_readers() -> list[Reader]:
    return built_in_readers()
