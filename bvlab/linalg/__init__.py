"""Labelled matrices, and dense, exact, sparse and iterative solving. No genetics."""
