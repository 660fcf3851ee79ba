"""`prove --relays`: every order of a circuit's relays and trains. See docs/own-relays.md."""
