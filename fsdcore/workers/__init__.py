"""Work in other processes. `pool.py` starts them all; the other files are its three uses."""
