"""Evaluated blocks to the IR, with the checks that span several settings."""
