"""The five publications: their examples, their printed numbers, and the comparison."""
