"""Tells you, before an API change ships, whether it breaks anyone."""
