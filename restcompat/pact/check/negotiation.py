"""Finds the declared media type that a Content-Type or Accept header means."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from restcompat.openapi import swagger
from restcompat.openapi.model import Content, Operation, Response
from restcompat.pact.contract.media_type import MediaType, parse_media_type

JSON = "application/json"

_Test = Callable[[MediaType, MediaType], bool]
_FROM_BEST_TO_WORST: tuple[_Test, ...] = (
    lambda wanted, offered: wanted.essence == offered.essence and _parameters(wanted) == _parameters(offered),
    lambda wanted, offered: wanted.essence == offered.essence and set() < _parameters(offered) < _parameters(wanted),
    lambda wanted, offered: wanted.essence == offered.essence and not offered.parameters,
    lambda wanted, offered: wanted.essence == offered.essence,
    lambda wanted, offered: wanted.type == offered.type and wanted.syntax == offered.syntax,
    lambda wanted, offered: wanted.type == offered.type and "*" in (wanted.subtype, offered.subtype),
    lambda wanted, offered: "*/*" in (wanted.essence, offered.essence),
)


@lru_cache(maxsize=4096)
def best_match(header: str, offered: tuple[str, ...]) -> str | None:
    listed = [parse_media_type(item) for item in header.split(",")]
    by_preference = sorted((wanted for wanted in listed if _quality(wanted) > 0), key=_quality, reverse=True)
    for fits in _FROM_BEST_TO_WORST:
        for wanted in by_preference:
            for name in offered:
                if fits(wanted, parse_media_type(name)):
                    return name
    return None


def content_for(header: str, contents: Sequence[Content]) -> Content | None:
    name = best_match(header, tuple(content.media_type for content in contents))
    return next((content for content in contents if content.media_type == name or content.assumed), None)


def request_types(operation: Operation) -> tuple[str, ...]:
    return _declared(operation, "consumes", operation.body.contents if operation.body else ())


def response_types(operation: Operation, response: Response) -> tuple[str, ...]:
    return _declared(operation, "produces", response.contents)


def _declared(operation: Operation, swagger_key: str, contents: Sequence[Content]) -> tuple[str, ...]:
    if operation.part.description.version == "2.0":
        return tuple(swagger.media_types(operation.part, swagger_key))
    return tuple(content.media_type for content in contents)


def _parameters(media_type: MediaType) -> set[tuple[str, str]]:
    return {(name, value.lower()) for name, value in media_type.parameters if name != "q"}


def _quality(media_type: MediaType) -> float:
    try:
        return float(media_type.parameter("q") or 1)
    except ValueError:
        return 1
