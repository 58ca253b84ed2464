"""The constraints that follow from declared sections and platforms.

They are ordinary constraints, so no analysis needs to know of track. `routes` finds the sections that each
segment runs over. `sections` and `platforms` put the trains in order, and link them with the help of `points`.
"""
