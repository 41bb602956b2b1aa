"""The options that say where returns come from and how to read them.

The command takes them as flags, and the library's `read` and `fetch` take them as keyword arguments.
"""
