"""Work in other processes.

`pool` starts every local worker. `processes` runs one long search, `runner` runs the many tasks of a study, and
`second_core` shares one search between two cores.
"""
