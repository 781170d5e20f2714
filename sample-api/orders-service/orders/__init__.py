"""A small orders service."""
