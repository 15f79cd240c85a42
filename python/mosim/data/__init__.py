"""Reading, downloading, aligning and checking tables; what is known when. Private: import from `mosim`."""
