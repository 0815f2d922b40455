"""Generated questions, and feedback on the answers."""
