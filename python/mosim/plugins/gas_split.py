"""Gas as combined-cycle and peaking plants."""

import mosim
from mosim.plugins.split import Split

_PAPER_PEAKERS = (0.10, 0.20)
_OPEN_CYCLE_TURBINES = (0.25, 0.38)


class GasSplit(mosim.Extension):
    """Move a fitted share of gas to a peaking offer, `gas_peak`, of lower efficiency."""

    stage = "split"
    conserves_capacity = True

    technology: str = "gas"
    """What the fleet calls gas."""

    def transform(
        self, stack: mosim.Stack, inputs: mosim.Inputs, parameters: mosim.Parameters
    ) -> mosim.Stack:
        efficiency = _OPEN_CYCLE_TURBINES if parameters.physical else _PAPER_PEAKERS
        name = f"{self.technology}_peak"
        split = Split(technology=self.technology, into=name, efficiency=efficiency)
        return split.transform(stack, inputs, parameters)


@mosim.hookimpl
def mosim_extensions() -> list[type[mosim.Extension]]:
    return [GasSplit]
