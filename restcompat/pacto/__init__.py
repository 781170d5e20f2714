"""Pacto service contracts."""
