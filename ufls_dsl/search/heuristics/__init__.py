"""Plug-ins that look for incumbents."""
