"""The job `search`."""
