"""The string formats that JSON Schema and OpenAPI define, and a few that generators write."""

from math import inf

_UUID = "00000000-0000-4000-8000-000000000000"

EXAMPLES = {
    "date-time": "2024-01-01T00:00:00Z",
    "date": "2024-01-01",
    "time": "00:00:00Z",
    "duration": "P1D",
    **dict.fromkeys(["email", "idn-email"], "a@example.com"),
    **dict.fromkeys(["hostname", "idn-hostname"], "example.com"),
    "ipv4": "192.0.2.1",
    "ipv6": "2001:db8::1",
    **dict.fromkeys(["uri", "url", "iri", "uri-reference", "iri-reference", "uri-template"], "https://example.com"),
    **dict.fromkeys(["uuid", "uuid4"], _UUID),
    "json-pointer": "/a",
    "relative-json-pointer": "0",
    "regex": "a",
    **dict.fromkeys(["byte", "base64", "base64url"], "YWJj"),
    "binary": "a",
}

LENGTHS = {
    **dict.fromkeys(["uuid", "uuid4"], (36, 36)),
    "date": (10, 10),
    "date-time": (20, inf),
    "time": (9, inf),
    "email": (3, inf),
    "uri": (2, inf),
    "ipv4": (7, 15),
    "ipv6": (2, 45),
}
"""The fewest and the most characters in a value of the format."""

WIDER = {
    "float": ("double",),
    "email": ("idn-email",),
    "hostname": ("idn-hostname",),
    "uri": ("iri", "uri-reference", "iri-reference"),
    "iri": ("iri-reference",),
    "uri-reference": ("iri-reference",),
    **dict.fromkeys(["uuid1", "uuid3", "uuid4", "uuid5"], ("uuid",)),
}
"""For a format, those that admit all of its values."""
