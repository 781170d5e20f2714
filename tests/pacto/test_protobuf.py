import pytest

from restcompat.core.levels import Impact
from restcompat.pacto import buf
from tests.pacto.helpers import changes, faults, findings

needs_buf = pytest.mark.skipif(not buf.is_installed(), reason="buf is absent")

SERVICE = """\
syntax = "proto3";
package till.v1;
// import "not/real.proto";
import "google/protobuf/empty.proto";
import "shared/money.proto";
message Sale {
  string id = 1;
  shared.Money total = 2;
}
service Till {
  rpc Record(Sale) returns (google.protobuf.Empty);
  rpc Cancel(Sale) returns (google.protobuf.Empty);
}
"""
MONEY = 'syntax = "proto3";\npackage shared;\nmessage Money {\n  int64 cents = 1;\n}\n'


def grpc(service=SERVICE, money=MONEY, path="interfaces/till.proto"):
    interface = {"name": "rpc", "type": "grpc", "port": 50051, "contract": path}
    return {"interfaces.2": interface, path: service, "shared/money.proto": money}


@needs_buf
@pytest.mark.parametrize(
    ("new", "buf_rule", "file", "line"),
    [
        (grpc(SERVICE.replace("string id", "int32 id")), "FIELD_SAME_TYPE", "interfaces/till.proto", 7),
        (grpc(SERVICE.replace("string id", "string key")), "FIELD_SAME_NAME", "interfaces/till.proto", 7),
        (grpc(SERVICE.replace("string id = 1;", "")), "FIELD_NO_DELETE", "interfaces/till.proto", 6),
        (grpc(SERVICE.replace("rpc Cancel", "// rpc Cancel")), "RPC_NO_DELETE", "interfaces/till.proto", 10),
        (grpc(money=MONEY.replace("int64", "string")), "FIELD_SAME_TYPE", "shared/money.proto", 4),
    ],
)
def test_breaks(new, buf_rule, file, line):
    (finding,) = findings(grpc(), new)
    assert (finding.rule, finding.subject) == ("pacto.protobuf-broken", f"interfaces/rpc/{buf_rule}")
    assert (finding.impact, finding.source) == (Impact.INCOMPATIBLE, ("current", file, line))


@needs_buf
def test_an_added_field_is_compatible():
    grown = grpc(SERVICE.replace("id = 1;", "id = 1; string note = 3;"))
    assert changes(grpc(), grown) == [("pacto.protobuf-changed", "interfaces/rpc", Impact.COMPATIBLE)]


@needs_buf
def test_what_is_no_longer_imported_has_left_the_contract():
    extra = {"other/unused.proto": 'syntax = "proto3"; package other; message Unused {}'}
    old = grpc(SERVICE.replace('// import "not/real.proto";', 'import "other/unused.proto";')) | extra
    assert changes(old, grpc() | extra) == [
        ("pacto.protobuf-broken", "interfaces/rpc/PACKAGE_NO_DELETE", Impact.INCOMPATIBLE)
    ]


@needs_buf
def test_a_new_package_name_breaks():
    assert {impact for _, _, impact in changes(grpc(), grpc(SERVICE.replace("v1", "v2")))} == {Impact.INCOMPATIBLE}


def test_a_moved_file_and_other_line_ends_change_no_content():
    moved = grpc(SERVICE.replace("\n", " \r\n"), path="protos/sales.proto")
    assert [rule for rule, _, _ in changes(grpc(), moved)] == ["pacto.interface-contract-changed"]


def test_without_buf_a_change_is_risky(monkeypatch):
    monkeypatch.setattr(buf, "is_installed", lambda: False)
    (finding,) = findings(grpc(), grpc(money=MONEY.replace("int64", "string")))
    assert (finding.rule, finding.impact) == ("pacto.contract-content-changed", Impact.RISKY)
    assert "restcompat[grpc]" in finding.message


@needs_buf
def test_with_an_import_from_elsewhere_a_change_is_risky():
    old = SERVICE.replace("// import", "import")
    (finding,) = findings(grpc(old), grpc(old.replace("string id", "int32 id")))
    assert (finding.rule, finding.impact) == ("pacto.contract-content-changed", Impact.RISKY)
    assert "not/real.proto" in finding.message


@needs_buf
def test_a_file_that_does_not_compile_is_invalid():
    (fault,) = faults(grpc(money=MONEY.replace("int64", "Nonsense")))
    assert (fault.rule, fault.source[1:]) == ("INVALID_CONTRACT_FILE", ("shared/money.proto", 4))


def test_an_import_may_not_climb():
    (fault,) = faults(grpc(SERVICE.replace("shared/money", "../../money")))
    assert (fault.rule, fault.source[1:]) == ("INVALID_CONTRACT_FILE", ("interfaces/till.proto", 5))
