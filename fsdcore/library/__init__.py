"""The public functions, which `fsdcore` exports. They are a thin layer over the code that the command also uses."""
