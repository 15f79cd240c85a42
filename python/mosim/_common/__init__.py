"""Errors, files, options and progress for every layer. Private: import from `mosim`."""
