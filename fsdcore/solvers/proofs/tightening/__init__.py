"""An upper bound for first-order dominance that is tighter than the SSD bound, for problems too large to prove.

Suppose that some dominating portfolio has a mean return above a *cutoff* that lies between the incumbent and the SSD
bound. Few portfolios do that even at second order, so each period's return is confined to a narrow range (ranges.py).
Those ranges make a strong linear relaxation of first-order dominance (programme.py), and branch and bound (tree.py) may
then refute the supposition. If it does, the cutoff is an upper bound, and a lower cutoff is tried (cutoffs.py).

No bound is taken from the LP solver. Each is recomputed by weak duality, and then widened by a safety margin.
"""
