"""Errors, limits, progress, files, the cache, outside tools and parallel work."""
