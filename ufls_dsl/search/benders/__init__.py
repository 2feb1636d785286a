"""Windows in which only the first step has whole units."""
