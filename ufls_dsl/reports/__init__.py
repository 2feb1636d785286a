"""Each report is described once, in blocks, and each medium has a renderer. None computes."""
