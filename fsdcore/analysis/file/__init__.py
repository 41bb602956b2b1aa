"""Save and open an analysis as gzipped JSON. docs/reference/saved.md describes the format."""
