"""Plug-ins that bound the whole window. Those in benders/ and steps/ take it apart first."""
