"""A user's own logic: reading it in each language, and fitting it in the place of a core."""
