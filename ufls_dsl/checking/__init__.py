"""Judge a dispatch from any source against a model, and mend it."""
