"""The error that a user can mend, and help with wording it."""

import difflib
from collections.abc import Iterable


class MosimError(ValueError):
    """A mistake in the input. The message names the place, the cause and the remedy."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists the choices if none is near."""
    known = sorted(set(choices))
    near = difflib.get_close_matches(word.lower(), known, n=1)
    if near:
        return f"Did you mean '{near[0]}'?"
    if not known:
        return "There is nothing to choose from."
    return f"Choose from: {', '.join(known[:30])}{', ...' if len(known) > 30 else ''}."


def missing_extra(extra: str, needed_for: str) -> MosimError:
    """The error for an optional dependency that is not installed."""
    return MosimError(
        f"{needed_for} needs the '{extra}' extra. "
        f'Install it from mosim\'s folder with: pip install ".[{extra}]"'
    )
