"""From a scenario to a Device. Each kind of equipment has a folder."""
