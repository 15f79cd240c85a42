"""Back-tests, benchmark models and scores. Private: import from `mosim`."""
