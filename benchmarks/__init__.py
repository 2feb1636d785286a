"""Speed and accuracy, measured beside a peer where there is one. See docs/performance.md."""
