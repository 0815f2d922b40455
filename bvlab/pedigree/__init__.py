"""Who descends from whom, and the matrices that follow from it."""
