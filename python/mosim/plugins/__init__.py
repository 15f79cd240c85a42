"""The built-in extensions, on the public API alone. Private: name them in a study."""
