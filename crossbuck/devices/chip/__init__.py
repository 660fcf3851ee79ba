"""One chip of the display on a tester, for `verify --block`."""
