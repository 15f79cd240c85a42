"""The public calls, where the layers meet. Import them from `mosim`."""
