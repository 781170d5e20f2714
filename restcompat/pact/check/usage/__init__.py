"""Which places of an OpenAPI document an interaction relies on, named as the subjects of findings name them."""
