"""Labelled matrices, and dense, exact, sparse and iterative solving. No genetics.

scipy's solvers are reached as `scipy.linalg.…` and `sparse.linalg.…`, which load on first use.
Importing them by name would double the time that `import bvlab` adds.
"""
