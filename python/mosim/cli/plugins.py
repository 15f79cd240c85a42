"""`mosim plugins`."""

import typer

app = typer.Typer(help="List what is installed, or start a new plugin package.")
