"""Files and samples in; one Dataset out."""
