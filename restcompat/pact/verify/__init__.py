"""Replaying pacts against a running provider, on the official verifier."""
