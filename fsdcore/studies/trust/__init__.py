"""Whether such answers lasted."""
