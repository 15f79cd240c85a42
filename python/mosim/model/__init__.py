"""Expressions, offers, the stack, parameters and hooks. Private: import from `mosim`."""
