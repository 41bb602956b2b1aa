"""The SSD relaxation, the solver for second and third order, and the linear and conic programmes that all solvers
use.
"""
