"""OpenAPI documents: read, bundle and compare."""
