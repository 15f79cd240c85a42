"""mosim."""
