"""The `selection` section of a study."""

from mosim._common.options import Options


class SelectionOptions(Options):
    """How `mosim select` chooses among extensions."""
