"""The three layers of validation, which also read the bundle. A layer with an error is the last to run."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from restcompat.core.errors import RestcompatError
from restcompat.core.finding import Finding
from restcompat.core.location import Location, Position
from restcompat.core.rule import Rule
from restcompat.core.values import quoted
from restcompat.files.document import Node
from restcompat.files.text import read_text
from restcompat.files.tree import File
from restcompat.files.yaml_reader import read_yaml
from restcompat.pacto.apis import read_api
from restcompat.pacto.bundle import file_in
from restcompat.pacto.configuration import read_configuration
from restcompat.pacto.fields import field_at, items_of
from restcompat.pacto.model import Service
from restcompat.pacto.normal_form import normal_form
from restcompat.pacto.validation import rules
from restcompat.pacto.validation.consistency import cross_field_faults, semantic_faults
from restcompat.pacto.validation.faults import errors_among, fault, field_path, invalid_contract
from restcompat.pacto.validation.meta_schema import malformed_keywords
from restcompat.pacto.validation.structure import structural_faults

Read = TypeVar("Read")


class Validation(NamedTuple):
    faults: list[Finding]
    service: Service | None = None
    """None where there is an error."""


def validate(contract_file: File, *, with_meta_schema: bool = True) -> Validation:
    """It recurses, so call it inside `with_deep_stack`."""
    try:
        contract = read_yaml(contract_file).root
    except RestcompatError as error:
        return Validation([_unreadable(rules.PARSE_ERROR, "", _with_range_advice(error, contract_file))])
    if faults := structural_faults(contract):
        return Validation(faults)
    faults = list(cross_field_faults(contract))
    service = _read_service(contract, faults)
    if errors_among(faults):
        return Validation(faults)
    if with_meta_schema and (schema := field_at(contract, "configuration.schema")):
        faults += malformed_keywords(file_in(contract_file.parent, schema.value))
    return Validation([*faults, *semantic_faults(contract)], service)


def valid_service(contract_file: File) -> Service:
    faults, service = validate(contract_file, with_meta_schema=False)
    if service is None:
        raise invalid_contract(faults)
    return service


def _read_service(contract: Node, faults: list[Finding]) -> Service:
    """Adds to `faults` each file that is absent or cannot be read."""
    bundle = contract.document.file.parent

    def read(path: Node | None, reader: Callable[[File, File], Read], code: Rule) -> Read | None:
        if path is None:
            return None
        try:
            file = file_in(bundle, path.value)
        except RestcompatError as error:
            faults.append(fault(rules.FILE_NOT_FOUND, path, path=quoted(path.value, 200), problem=error.message))
            return None
        try:
            return reader(file, bundle)
        except RestcompatError as error:
            faults.append(_unreadable(code, field_path(path.steps), error))
            return None

    apis = {}
    for interface in items_of(contract, "interfaces"):
        reader = partial(read_api, interface.value["type"])
        if api := read(interface.get("contract"), reader, rules.INVALID_CONTRACT_FILE):
            apis[interface.value["name"]] = api
    configuration = read(field_at(contract, "configuration.schema"), read_configuration, rules.INVALID_CONFIG_SCHEMA)
    return Service(normal_form(contract), apis, configuration)


def _with_range_advice(error: RestcompatError, file: File) -> RestcompatError:
    """Ranges often start with a character that means something else to YAML."""
    if error.line and "YAML" in error.message:
        line = read_text(file).split("\n")[error.line - 1]
        if bare := re.search(r"compatibility:\s*([>*!][^#}]*)", line):
            return file.error(f"{error.message}; put the range in quotes: {quoted(bare[1].strip())}", error.line)
    return error


def _unreadable(code: Rule, field: str, error: RestcompatError) -> Finding:
    if error.file is None:
        raise error
    return code.at(Location(field, Position(error.file, error.line)), problem=error.message)
