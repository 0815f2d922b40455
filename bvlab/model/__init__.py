"""A model's rows, its equations, and their solution."""
