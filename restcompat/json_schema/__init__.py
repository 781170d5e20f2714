"""JSON Schema: does one schema admit every value of another?"""
