"""The work of each command, in a module or folder that has its name."""
