"""The kinds of question, by topic. A function's docstring is its questions' title."""
