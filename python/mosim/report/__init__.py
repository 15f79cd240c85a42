"""Charts and the HTML page. Private: import from `mosim`."""
