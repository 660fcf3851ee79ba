"""What is proved of each core. These modules import the cores, and no core imports them."""
