"""What can be checked only once all names are resolved: loops, includes, unions and defaults."""

from collections.abc import Iterable
from operator import attrgetter

from restcompat.pegasus.defaults import coerced
from restcompat.pegasus.models import Models
from restcompat.pegasus.trail import Trail, node_at
from restcompat.pegasus.types import PRIMITIVES, Model, Record, Typeref, Union


def check_models(models: Models, fresh: list[Model], unions: Iterable[tuple[Union, Trail]]) -> None:
    """Checks the `fresh` models, and brings each default to its field's type, as Rest.li does."""
    cleared = set(PRIMITIVES)
    for model in fresh:
        # A model is finished after those that it declares, so in a snapshot its parts are mostly cleared by now.
        if not cleared.issuperset(_made_of(model)):
            _refuse_loops(models, model.header.name, {}, cleared)
        cleared.add(model.header.name)
    records = [model for model in fresh if isinstance(model, Record)]
    if includers := [record for record in records if record.includes]:
        _check_includes(models, includers)
    for union, trail in unions:
        _check_union(models, union, trail)
    for record in records:
        if any(map(attrgetter("default"), record.fields)):
            _coerce_defaults(models, record)


def _made_of(model: Model | None) -> tuple[str, ...]:
    if isinstance(model, Record):
        return model.includes
    return (model.ref,) if isinstance(model, Typeref) and isinstance(model.ref, str) else ()


def _refuse_loops(models: Models, name: str, path: dict[str, None], cleared: set[str]) -> None:
    if name in path:
        loop = [*list(path)[list(path).index(name) :], name]
        kind = "typerefs" if isinstance(models.by_name[name], Typeref) else "includes"
        shown = loop if len(loop) <= 8 else [*loop[:6], "…", name]
        raise models.node(name).error(f"a loop of {kind}: {' -> '.join(shown)}")
    path[name] = None
    for part in _made_of(models.by_name.get(name)):
        if part not in cleared:
            _refuse_loops(models, part, path, cleared)
    del path[name]
    cleared.add(name)


def _check_includes(models: Models, includers: list[Record]) -> None:
    included = set()
    for record in includers:
        for index, name in enumerate(record.includes):
            if not isinstance(inner := models.model_behind(name), Record):
                place = models.node(record.header.name).child("include").child(index)
                raise place.error(f"only a record can be included, and {name} is not one")
            included.add(inner.header.name)
    for record in includers:
        if record.header.name not in included:
            _refuse_clashing_fields(models, record)


def _refuse_clashing_fields(models: Models, record: Record) -> None:
    owners: dict[str, tuple[str, int]] = {}
    for member, _ in models.family(record):
        for index, field in enumerate(member.fields):
            if field.name in owners:
                owner, place = owners[field.name]
                raise node_at(((models.node(owner), "fields"), place)).error(
                    f'{record.header.name} gets the field "{field.name}" twice: from {owner} and {member.header.name}'
                )
            owners[field.name] = member.header.name, index


def _check_union(models: Models, union: Union, trail: Trail) -> None:
    keys = set()
    aliased = union.is_aliased
    for index, member in enumerate(union.members):
        key = models.member_key(member)
        if isinstance(models.underlying(member.type), Union):
            fault = "a union cannot be a member of a union"
        elif member.alias and member.type == "null":
            fault = "the member null cannot have an alias"
        elif aliased and not member.alias and member.type != "null":
            fault = f"the member {key} needs an alias, since others in this union have one"
        elif key in keys:
            fault = f'this union has two members called "{key}"; give each member an alias of its own'
        else:
            keys.add(key)
            continue
        raise node_at((trail, index)).error(fault)


def _coerce_defaults(models: Models, record: Record) -> None:
    for index, field in enumerate(record.fields):
        if field.default:
            try:
                field.default.value = coerced(field.default.value, field.type, models)
            except ValueError as misfit:
                place = models.node(record.header.name).child("fields").child(index).child("default")
                raise place.error(f'the default of "{field.name}" does not fit its type: {misfit}') from None
