"""The changes between the schemas of two documents, by meaning and by direction."""

from collections.abc import Iterable

from restcompat.core.finding import Finding
from restcompat.json_schema.uses import SchemaDocument, Use


def compare_schemas(old: SchemaDocument, new: SchemaDocument, uses: Iterable[Use]) -> list[Finding]:
    """One finding for each edit and direction, with all the operations that it reaches in `used_by`.

    Pass every use in one call, changed or not: equal text can hide a changed `$ref` target, and equal schemas are
    pruned here. Differences without meaning (documentation, layout, dialect) give no finding. A `$ref` that leads
    nowhere raises `RestcompatError`. It recurses, so call it inside `with_deep_stack`.
    """
    raise NotImplementedError
