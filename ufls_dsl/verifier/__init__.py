"""Re-checks a schedule from the IR and physics alone."""
