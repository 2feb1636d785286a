"""Terminal and HTML reports. They format, and never compute."""
