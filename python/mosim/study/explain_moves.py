"""How one step's price answers to more demand, or to dearer fuel or CO2."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mosim import _core
from mosim.data.clock import Floats
from mosim.model.compiled import Cleared, Model, OfferNodes

DEMAND = "demand"


def price_moves(model: Model, values: Floats, study: Mapping[str, Any]) -> dict[str, float]:
    """For a model of one step: the price's change for 1 GW more, and for 1 EUR on each fuel."""
    cleared = model.clear(values)
    prices = {DEMAND: _price(model, replace(cleared, demand=cleared.demand + 1000))}
    thermal = [offer for offer in model.offers if offer.efficiency is not None]
    for technology in dict.fromkeys(offer.technology for offer in thermal):
        fuel = study["technologies"].get(technology, {}).get("fuel_price", f"{technology}_price")
        if isinstance(fuel, str):
            prices[fuel] = _with_dearer_column(model, values, fuel)
        else:
            burnt = {offer.name: 1.0 for offer in thermal if offer.technology == technology}
            prices[f"{technology}_price"] = _with_dearer_number(model, values, burnt)
    emitted = {offer.name: offer.emission_factor for offer in thermal if offer.emission_factor}
    co2 = study["market"]["co2_price"]
    if emitted:
        prices["co2_price"] = (
            _with_dearer_column(model, values, co2)
            if isinstance(co2, str)
            else _with_dearer_number(model, values, emitted)
        )
    return {name: price - float(cleared.price[0]) for name, price in prices.items()}


def _price(model: Model, offers: Cleared) -> float:
    stack = (offers.low, offers.high, offers.capacity, offers.demand)
    return float(_core.clear(*stack, model.floor, model.cap)[0][0])


def _with_dearer_column(model: Model, values: Floats, name: str) -> float:
    copies = re.compile(rf"{re.escape(name)}( \(\d+\))?")
    rise = np.array([[float(bool(copies.fullmatch(each)))] for each in model.column_names])
    dearer = replace(model, columns=model.columns + rise.reshape(-1, 1))
    return float(dearer.clear(values).price[0])


def _with_dearer_number(model: Model, values: Floats, burnt: Mapping[str, float]) -> float:
    """A price given as a number has no column to raise, so raise the bands by what they burn."""
    cleared = model.clear(values)
    low, high = cleared.low.copy(), cleared.high.copy()
    for position, offer in enumerate(model.offers):
        if offer.name in burnt and offer.efficiency is not None:
            ends = model.evaluate(values, [offer.low, offer.high], slice(None))[:, 0]
            efficiency = model.evaluate(values, offer.efficiency, slice(None))[:, 0]
            # A must-run share has a plant too, but bids whatever its fuel costs.
            follows = [_burns(model, end, offer) for end in (offer.low, offer.high)]
            ends = ends + burnt[offer.name] / efficiency * follows
            low[0, position], high[0, position] = np.sort(ends)
    return _price(model, replace(cleared, low=low, high=high))


def _burns(model: Model, end: int, offer: OfferNodes) -> bool:
    """Whether an end of the band is computed from the plant's cost."""
    assert offer.efficiency is not None
    reached = {end}
    for number in range(end, -1, -1):
        if number in reached:
            operation, arguments, _ = model.nodes[number]
            if operation == "divide" and arguments[1] in offer.efficiency:
                return True
            reached.update(arguments)
    # Dividing by an efficiency of one leaves no node.
    return any(label == "fuel" and end in ends for label, *ends in offer.parts)
