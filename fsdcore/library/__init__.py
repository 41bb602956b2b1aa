"""The public functions: a thin layer over what the command uses. `fsdcore` exports them."""
