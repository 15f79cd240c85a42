"""A new virtual environment outside the checkout, with mosim from its wheel."""

import atexit
import functools
import os
import shutil
import subprocess
import tempfile
import venv
from dataclasses import dataclass
from pathlib import Path

import pytest


@dataclass(frozen=True)
class Environment:
    folder: Path

    def run(self, *command, cwd=None, check=True):
        """Run a command as if the environment were active, by default in its own folder."""
        scripts = self.folder / ("Scripts" if os.name == "nt" else "bin")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "PYTEST"))}
        path = f"{scripts}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            [shutil.which(command[0], path=path), *map(str, command[1:])],
            cwd=cwd or self.folder,
            env=inherited | {"PATH": path, "VIRTUAL_ENV": str(self.folder)},
            capture_output=True,
            text=True,
            timeout=1800,
        )
        assert not (check and done.returncode), f"{command} failed:\n{done.stdout}\n{done.stderr}"
        return done


@functools.cache
def installed() -> Environment:
    """The wheel named by MOSIM_WHEEL and what it requires, with no extra. Made once a process."""
    wheel = os.environ.get("MOSIM_WHEEL")
    if not wheel:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("MOSIM_WHEEL does not name a built wheel; `make test` builds one")
    folder = Path(tempfile.mkdtemp(prefix="mosim-environment-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    venv.create(folder, with_pip=True)
    environment = Environment(folder)
    environment.run("pip", "install", "--quiet", "--no-compile", Path(wheel).resolve())
    return environment
