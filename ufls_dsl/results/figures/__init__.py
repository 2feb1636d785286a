"""What follows from a result: totals, margins, tables and JSON documents."""
