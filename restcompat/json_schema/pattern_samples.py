"""Making up a text that a regular expression is likely to match."""

import re
from functools import lru_cache
from random import Random
from string import ascii_lowercase, ascii_uppercase, digits, punctuation

from restcompat.json_schema import patterns
from restcompat.json_schema.pattern_tree import Repeat, tree_of
from restcompat.json_schema.patterns import Flavour

_PLAIN = ascii_lowercase + digits + ascii_uppercase + "-_."
_UNUSUAL = " " + punctuation + "éЖ中\t\n"
_LONGEST = 100_000


def sample_text(pattern: str, chance: Random | None = None, flavour: Flavour = "ecma", stretch: int = 0) -> str:
    """It passes over lookarounds and back references, so check the result. It may raise `InvalidPatternError`.

    Without `chance` it takes the plainest choices. Each repeat is made `stretch` longer than it must be, if it can.
    """
    characters: list[str] = []

    def write(alternatives: list[list[Repeat]]) -> None:
        for body, least, most in chance.choice(alternatives) if chance else alternatives[0]:
            extra = chance.randint(0, stretch) if chance else stretch
            for _ in range(least + extra if most is None else min(most, least + extra)):
                if len(characters) > _LONGEST:
                    return
                if isinstance(body, str):
                    choices = _characters(body, flavour)
                    characters.append(chance.choice(choices) if chance else choices[0])
                else:
                    characters.append("")
                    write(body)

    write(tree_of(pattern, flavour))
    return "".join(characters)


@lru_cache(maxsize=1024)
def _characters(token: str, flavour: Flavour) -> str | list[str]:
    if len(token) == 1 and token != ".":
        return token
    try:
        matcher = patterns.compiled(token, flavour)
    except patterns.InvalidPatternError:
        return [""]
    coded = re.findall(r"\\(?:x(\w\w)|u(\w{4})|U(\w{8}))", token)
    own = token + "".join(chr(int("".join(code), 16)) for code in coded)
    matching = "".join(matcher.findall(_PLAIN) or matcher.findall(_UNUSUAL + own))
    return matching or [re.sub(r"\\(.)", r"\1", token)]
