"""Pegasus, the data-schema language of Rest.li."""
