"""What every layer shares: errors, reports, numbers as text, progress and display."""
