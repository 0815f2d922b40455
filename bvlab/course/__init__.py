"""The course: its lessons, and what students and lecturers do with them."""
