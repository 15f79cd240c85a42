"""The built-in download sources, registered as any plugin's are."""

from mosim._common.marker import hookimpl
from mosim.data.sources.base import Source
from mosim.data.sources.energy_charts import EnergyCharts
from mosim.data.sources.entsoe import Entsoe
from mosim.data.sources.fuels import Eex, TradingHubEurope, WorldBank
from mosim.data.sources.smard import Smard


@hookimpl
def mosim_sources() -> list[Source]:
    return [Entsoe(), Smard(), EnergyCharts(), TradingHubEurope(), Eex(), WorldBank()]
