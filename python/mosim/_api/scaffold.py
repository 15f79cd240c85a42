"""A new plugin package to start from."""

import keyword
import os
import re
import shutil
import string
import uuid
from importlib import resources
from pathlib import Path

from mosim._common.document import parse_document
from mosim._common.errors import MosimError
from mosim._common.files import writing
from mosim.model.fleet import PRESETS
from mosim.model.registry import Registry

_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "study.yaml": "study.yaml",
    "extension.py": "src/mosim_{name}/__init__.py",
    "test.py": "tests/test_{name}.py",
}
# Columns of the results, and the names that the new package's own files use.
_TAKEN = ("time", "unserved", "plant", "mosim", "field", "path", "synthetic_market")


def new_plugin(name: str, out: str | os.PathLike[str] | None = None) -> Path:
    """Write a package with a working extension called `name`, and give its folder.

    The folder is `out`, by default `mosim-<name>` in the working folder.
    """
    name = _checked(name)
    package = f"mosim-{name.replace('_', '-')}"
    folder = Path(package if out is None else out).expanduser()
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise MosimError(f"{folder}: already exists. Choose another folder with --out.")
    words = {"name": name, "package": package, "Class": name.title().replace("_", "")}
    # A full disk should not leave half a package behind.
    draft = folder.resolve().with_name(f".{package}.{uuid.uuid4().hex[:8]}.tmp")
    with writing(folder):
        try:
            for template, target in _FILES.items():
                source = resources.files("mosim._api") / "template" / f"{template}.in"
                path = draft / target.format(name=name)
                path.parent.mkdir(parents=True, exist_ok=True)
                text = string.Template(source.read_text("utf-8")).substitute(words)
                path.write_text(text, "utf-8")
            folder.mkdir(exist_ok=True)
            for each in list(draft.iterdir()):
                shutil.move(each, folder / each.name)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return folder


def _checked(given: str) -> str:
    name = given.lower().replace("-", "_").removeprefix("mosim_")
    if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name) or len(name) > 40:
        raise MosimError(
            f"{given[:60]!r} cannot name a plugin. Use up to 40 letters, digits and underscores, "
            "a letter first, as in heat_pump."
        )
    reserved = keyword.iskeyword(name.title()) or parse_document(name, name).data != name
    if reserved or name in _TAKEN or any(name in fleet for fleet in PRESETS.values()):
        raise MosimError(f"'{name}' already means something in a study. Choose another name.")
    for provider in Registry.discover().extensions.entries.get(name, {}).values():
        raise MosimError(f"{provider} already has an extension '{name}'. Choose another name.")
    return name
