"""The three layers that decide whether a bundle is valid."""
