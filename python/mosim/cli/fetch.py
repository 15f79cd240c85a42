"""`mosim data fetch`."""

from pathlib import Path
from typing import Annotated

import typer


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
    from datetime import timedelta

    from mosim.data import fetch as fetching
    from mosim.model.registry import Registry
    from mosim.study.starter import write_starter

    registry = Registry.discover()
    for provider, cause in registry.broken.items():
        typer.echo(f"Warning: the plugin '{provider.plugin}' did not load: {cause}", err=True)
    result = fetching.fetch(
        zone, start, end, out, registry.sources, update=update, resolution=resolution
    )
    typer.echo(f"{result.zone} from {result.start} through {result.end - timedelta(1)}")
    for path, columns in result.files.items():
        typer.echo(f"  {path}: {len(columns)} column{'s' * (len(columns) != 1)}")
    typer.echo("Terms of use")
    for service, terms in result.terms.items():
        typer.echo(f"  {service}: {terms}")
    for warning in result.warnings:
        typer.echo(f"Warning: {warning}", err=True)
    for failure in result.failures:
        typer.echo(f"Error: {failure}", err=True)
    if result.failures:
        typer.echo("The rest is saved. Run the command again to get what is missing.", err=True)
        # A study is fitted to the columns at hand and never replaced, so it waits for the market.
        if not {"price", "load"} <= {name for names in result.files.values() for name in names}:
            raise typer.Exit(1)
    if study := write_starter(Path(out).expanduser()):
        typer.echo(f"Next: mosim run {study}")
    if result.failures:
        raise typer.Exit(1)
