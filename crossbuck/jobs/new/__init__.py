"""The job `new`, and its templates."""
