"""Pacts against an OpenAPI document."""
