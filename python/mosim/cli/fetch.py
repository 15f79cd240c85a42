"""`mosim data fetch`."""

from pathlib import Path
from typing import Annotated

import typer

from mosim.cli.shared import echo, printable


def fetch(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The data set's folder.")],
    zone: Annotated[
        str | None,
        typer.Argument(metavar="ZONE", help="The bidding zone, such as DE-LU, FR or NO2."),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="DAY", help="The first day, as 2024-01-31. By default a year back."),
    ] = None,
    end: Annotated[
        str | None,
        typer.Option(metavar="DAY", help="The first day left out. By default, through tomorrow."),
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Extend the folder's data set through tomorrow.")
    ] = False,
    resolution: Annotated[
        str | None, typer.Option(metavar="STEP", help="60min (the default) or 15min.")
    ] = None,
) -> None:
    """Download a zone's market data and fuel prices, with a study that runs on them.

    Germany and nine countries near it need no token. With ENTSOE_API_KEY set, any zone works.
    """
    import logging
    from datetime import timedelta

    from mosim.data import fetch as fetching
    from mosim.model.registry import Registry
    from mosim.study.starter import write_starter

    logger, registry = logging.getLogger("mosim"), Registry.discover()
    for provider, cause in registry.broken.items():
        logger.warning("The plugin '%s' did not load: %s", provider.plugin, cause)
    result = fetching.fetch(
        zone, start, end, out, registry.sources, update=update, resolution=resolution
    )
    echo(f"{result.zone} from {result.start} through {result.end - timedelta(1)}")
    for path, columns in result.files.items():
        echo(f"  {path}: {len(columns)} column{'s' * (len(columns) != 1)}")
    echo("Terms of use")
    for service, terms in result.terms.items():
        echo(f"  {service}: {terms}")
    for warning in result.warnings:
        logger.warning("%s", warning)
    for failure in result.failures:
        typer.echo(printable(f"error: {failure}"), err=True)
    # A study is fitted to the columns at hand and never replaced, so it waits for the market.
    has_market = {"price", "load"} <= {name for names in result.files.values() for name in names}
    if has_market and (study := write_starter(out.expanduser())):
        echo(f"Next: mosim run {study}")
    if result.failures:
        typer.echo("What arrived is saved. Fetching again asks for the rest.", err=True)
        raise typer.Exit(1)
