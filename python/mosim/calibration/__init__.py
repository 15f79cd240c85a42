"""CMA-ES over whatever the active plugins declare. Private: import from `mosim`."""
