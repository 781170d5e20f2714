"""Semantic versions, read as leniently as Pacto does: `v1.2.3` and `1.2` pass."""

from semver import Version

from restcompat.core.levels import Bump, rank


def parse_version(text: str) -> Version:
    """Raises `ValueError` for anything else."""
    if not text.isascii() or text != text.strip():
        raise ValueError(text)
    return Version.parse(text.removeprefix("v"), optional_minor_and_patch=True)


def step_between(old: Version, new: Version) -> Bump:
    """The largest change that going from `old` to `new` announces to those who depend on a `^` range."""
    if new <= old:
        return Bump.NONE
    # A pre-release has already announced the step to the release that it leads to.
    announced = old.prerelease is not None
    if new.major > old.major or (announced and old.minor == old.patch == 0):
        return Bump.MAJOR
    before_first_release = old.major == 0
    if new.minor > old.minor or (announced and old.patch == 0):
        return Bump.MAJOR if before_first_release else Bump.MINOR
    return Bump.MINOR if before_first_release else Bump.PATCH


def next_version(old: Version, step: Bump) -> Version:
    """The lowest release that announces `step`."""
    candidates = (old.finalize_version(), old.bump_patch(), old.bump_minor(), old.bump_major())
    return next(version for version in candidates if rank(step_between(old, version)) >= rank(step))
