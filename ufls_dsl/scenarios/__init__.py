"""Forecasts, the scenario tree and the data of one planning window."""
