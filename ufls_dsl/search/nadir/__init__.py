"""The open nadirs: asking whether a point is secure, and moving it to the true limit."""
