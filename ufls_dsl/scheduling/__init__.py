"""One window from end to end: scenarios, compiler, search and verifier in turn."""
