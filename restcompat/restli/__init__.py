"""Rest.li resources: read, generate and compare."""
