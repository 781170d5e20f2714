"""Validate Pacto service contracts."""
