"""Pact files of every version, read into one model."""
