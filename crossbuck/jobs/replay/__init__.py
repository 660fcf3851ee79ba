"""The job `replay`."""
