"""Bids above or below fuel cost."""

import mosim

_BOUNDS = {"low": (-80.0, 40.0), "high": (-20.0, 150.0)}


class Markups(mosim.Extension):
    """Add a fitted amount to each end of each thermal band, so that efficiencies stay physical.

    The cheapest plants bid under cost to avoid a shutdown; the dearest bid over it to earn a start.
    """

    stage = "reprice"
    conserves_capacity = True

    technologies: list[str] | None = None
    """By default every thermal technology."""

    def transform(
        self, stack: mosim.Stack, inputs: mosim.Inputs, parameters: mosim.Parameters
    ) -> mosim.Stack:
        for offer in stack.select(self.technologies, kind="thermal"):
            low, high = (
                parameters.declare(
                    f"{offer.name}.markup_{end}", start=0, bounds=bounds, unit="EUR/MWh", neutral=0
                )
                for end, bounds in _BOUNDS.items()
            )
            stack = stack.replace(offer.name, low=offer.low + low, high=offer.high + high)
        return stack


@mosim.hookimpl
def mosim_extensions() -> list[type[mosim.Extension]]:
    return [Markups]
