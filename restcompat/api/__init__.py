"""The public Python API. `restcompat` re-exports it."""
