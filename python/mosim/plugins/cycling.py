"""Start-up and cycling cost."""

import mosim
from mosim.plugins._shapes import above_day, above_nearby, typical_load


class Cycling(mosim.Extension):
    """Move thermal bids with the shape of the day's residual load.

    A plant that runs only for a peak must earn its start in those hours, and one that would have
    to stop for a trough bids under cost to stay on.
    """

    stage = "reprice"
    conserves_capacity = True

    technologies: list[str] | None = None
    """By default every thermal technology."""

    def transform(
        self, stack: mosim.Stack, inputs: mosim.Inputs, parameters: mosim.Parameters
    ) -> mosim.Stack:
        residual = inputs.residual_load() / typical_load(inputs)
        shapes = {
            "day": (above_day(residual, inputs), 150),
            "hours": (above_nearby(residual, inputs), 400),
        }
        label = "_".join(["cycling", *(self.technologies or ())])
        shift = sum(
            parameters.declare(
                f"{label}.{name}", start=0, bounds=(0, upper), unit="EUR/MWh", neutral=0
            )
            * shape.rename(f"residual load above the {name}")
            for name, (shape, upper) in shapes.items()
        )
        for offer in stack.select(self.technologies, kind="thermal"):
            stack = stack.replace(offer.name, low=offer.low + shift, high=offer.high + shift)
        return stack


@mosim.hookimpl
def mosim_extensions() -> list[type[mosim.Extension]]:
    return [Cycling]
