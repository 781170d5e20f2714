"""OCI references: `[oci://]host[:port]/repository[:tag][@digest]`."""

from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.core.values import quoted

SCHEME = "oci://"


class Reference(NamedTuple):
    host: str
    repository: str
    tag: str
    digest: str

    @property
    def name(self) -> str:
        """What stays the same from one version to the next."""
        return f"{self.host}/{self.repository}"

    def __str__(self) -> str:
        return self.name + (self.tag and f":{self.tag}") + (self.digest and f"@{self.digest}")


def normal_reference(text: str) -> str:
    """Without the scheme, and with the host in lower case, since neither changes what it names."""
    host, slash, path = text.strip().removeprefix(SCHEME).partition("/")
    return host.lower() + slash + path


def parse_reference(text: str) -> Reference:
    """As in Pacto, characters and the length of a digest go unchecked."""
    name, _, digest = text.strip().removeprefix(SCHEME).partition("@")
    host, _, path = name.partition("/")
    repository, tag = path.rsplit(":", 1) if ":" in path else (path, "")
    if not host or not repository:
        problem = "it needs a host and a repository"
    elif not tag and not digest:
        problem = "it needs a tag or a digest"
    else:
        return Reference(host, repository, tag, digest)
    raise RestcompatError(f'{quoted(text, 200)} is not an OCI reference: {problem}, as in "example.com/team/app:1.2.0"')
