"""The YAML schema, running a study and the run folder. Private: import from `mosim`."""
