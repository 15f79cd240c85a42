"""Reading, downloading and checking tables; what is known when. Private: import from `mosim`."""
