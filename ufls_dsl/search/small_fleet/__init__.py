"""Windows whose steps are small enough to search one by one."""
