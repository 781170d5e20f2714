"""Reading and writing files: encodings, JSON, YAML, git trees, limits, atomic writes."""
