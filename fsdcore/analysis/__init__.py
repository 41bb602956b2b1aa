"""The user's work as immutable values, shared by the dashboard, the command and the library.

A `Question` holds the data and the settings, an `Answer` holds a solver's result for one question, and an `Analysis`
collects both for saving.
"""
