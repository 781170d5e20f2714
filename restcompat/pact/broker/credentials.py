"""What a broker is told about who is calling."""

import os
from base64 import b64encode

from restcompat.core.errors import RestcompatError


def credentials(token: str | None, username: str | None, password: str | None) -> tuple[str | None, list[str]]:
    """The Authorization header, and the texts that must never be printed. Flags outrank the environment."""
    if not token and not username:
        token, username = os.environ.get("PACT_BROKER_TOKEN"), os.environ.get("PACT_BROKER_USERNAME")
    if token and username:
        raise RestcompatError("give the broker either a token or a username and password, not both")
    if token := (token or "").strip():
        if not (token.isascii() and token.isprintable()):
            raise RestcompatError("the broker's token holds a character that cannot go in an HTTP header")
        return f"Bearer {token}", [token]
    if username:
        password = password or os.environ.get("PACT_BROKER_PASSWORD", "")
        encoded = b64encode(f"{username}:{password}".encode(errors="surrogateescape")).decode()
        return f"Basic {encoded}", [secret for secret in (encoded, password) if secret]
    return None, []
