"""The sections that the reports of a solve and a simulation are made of."""
