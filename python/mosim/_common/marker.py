"""The decorator that marks a plugin's hook functions."""

import pluggy

hookimpl = pluggy.HookimplMarker("mosim")
