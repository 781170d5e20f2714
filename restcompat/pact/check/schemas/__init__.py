"""Does a value fit a schema of an OpenAPI document, by the rules for pacts?"""
