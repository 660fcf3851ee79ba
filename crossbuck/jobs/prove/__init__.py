"""The job `prove`."""
