from base64 import b64encode
from functools import partial

import pytest

from tests.pact.matching.helpers import body_mismatches, mismatches, places, regex, rule

PNG = b"\x89PNG\r\n\x1a\n" + bytes(20)
form = partial(body_mismatches, content_type="application/x-www-form-urlencoded")
xml = partial(body_mismatches, content_type="application/xml")
text = partial(body_mismatches, content_type="text/plain")


def test_forms_compare_like_a_query():
    assert form("a=1&b=x+y", "b=x%20y&a=1") == []
    assert form({"a": "1", "b": ["2", "3"]}, "a=1&b=2&b=3") == []
    assert form("a=1&b=2", "a=2&c=3") == [
        'form field \'a\' is different: expected "1", but got "2"',
        "form field 'b' is missing",
        "form field 'c' is unexpected",
    ]


def test_form_rules_take_numeric_strings():
    assert form("a=1", "a=25", {"$.a": rule("integer")}) == []
    assert places(form("a=1", "a=2.5", {"$.a": rule("integer")})) == ["a"]


def test_a_form_with_too_many_fields():
    assert form("a=1", "a=1&" * 50_000) == ["body is over the limit of 50,000 fields"]


def test_text():
    assert text("a b", "a b") == []
    assert text("a b", "a b\n")
    assert text("a1", "a22", {"$": rule(regex(r"a\d+"))}) == []
    assert text("a1", "a22b", {"$": rule(regex(r"a\d+"))})
    assert text("é", "é".encode("latin-1"), content_type="text/plain; charset=ISO-8859-1") == []


@pytest.mark.parametrize("charset", ["nonsense", "base64", "punycode", "a\0b"])
def test_an_unknown_charset_means_utf8(charset):
    assert text("é", "é", content_type=f"text/plain; charset={charset}") == []


@pytest.mark.parametrize(("example", "sent"), [('{"a": 1}', b'{"a":1}'), ("<a x='1'/>", b'<a x="1"></a>')])
def test_without_a_content_type_the_text_tells(example, sent):
    assert mismatches({"body": example}, {"body": sent}) == []


def test_binary():
    example = b64encode(PNG).decode()
    assert body_mismatches(example, PNG, content_type="image/png") == []
    assert body_mismatches(example, PNG + b"1", content_type="image/png")


@pytest.mark.parametrize(
    ("wanted", "passing", "failing"),
    [
        ("image/png", PNG + b"more", b"GIF89a" + bytes(20)),
        ("application/pdf", b"%PDF-1.7 ...", b"plain"),
        ("application/json", b'{"other": 1}', b"<a/>"),
        ("text/html", b"<!DOCTYPE html><p>", b"plain"),
        ("text/plain", b"BMW", PNG),
    ],
)
def test_content_type_matcher(wanted, passing, failing):
    rules = {"$": rule({"match": "contentType", "value": wanted})}
    assert body_mismatches("AAAA", passing, rules, "application/octet-stream") == []
    assert body_mismatches("AAAA", failing, rules, "application/octet-stream")


def multipart(boundary, **parts):
    pieces = [
        b'\r\nContent-Disposition: form-data; name="%s"\r\n\r\n%s\r\n' % (n.encode(), v) for n, v in parts.items()
    ]
    body = f"--{boundary}".encode().join([b"", *pieces, b"--\r\n"])
    return {"headers": {"Content-Type": f"multipart/form-data; boundary={boundary}"}, "body": body}


def test_multipart_compares_by_part_whatever_the_boundary():
    expected = multipart("one", title=b"cat", photo=PNG)
    expected["body"] = b64encode(expected["body"]).decode()
    expected["matchingRules"] = {"body": {"$.photo": rule({"match": "contentType", "value": "image/png"})}}
    assert mismatches(expected, multipart("two", photo=PNG + b"x", title=b"cat")) == []
    assert places(mismatches(expected, multipart("two", photo=b"text", other=b""))) == ["title", "photo", "other"]
    assert "not multipart" in mismatches(expected, {**multipart("two"), "body": b"junk"})[0]


def test_xml_layout_comments_and_prefixes_do_not_count():
    example = '<a xmlns="urn:a"><b>x &amp; y</b><c/></a>'
    assert xml(example, '<p:a xmlns:p="urn:a">\n <p:c/> <!-- note -->\n <p:b>x <![CDATA[&]]> y</p:b></p:a>') == []
    assert "namespace urn:b" in xml(example, example.replace("urn:a", "urn:b"))[0]


def test_xml_mismatches_name_their_place():
    found = xml('<a x="1"><b>1</b><b>2</b><c/></a>', '<a y="1"><b>1</b><b>3</b><d/></a>')
    assert places(found) == ["$.a['@x']", "$.a['@y']", "$.a.b[1]['#text']", "$.a.c", "$.a.d"]


@pytest.mark.parametrize(
    "path", ["$.a.b['#text']", "$.a.b", "$.a.b[1]", "$.a.b[*].#text", "$.a[*].b", "$.p:a.p:b", "$['urn:a:a'].*"]
)
def test_xml_paths(path):
    document = '<p:a xmlns:p="urn:a"><p:b>1</p:b><p:b>{}</p:b></p:a>'.format
    assert xml(document(2), document(35), {path: rule("integer")}) == []
    assert xml(document(2), document("x"), {path: rule("integer")})


def test_xml_rules_stay_on_their_own_values():
    rules = {"$.a.*['@id']": rule("type"), "$.a.b[1]['#text']": rule("type")}
    found = xml('<a id="1"><b id="1">1</b><b>1</b></a>', '<a id="2"><b id="2">2</b><b>2</b></a>', rules)
    assert places(found) == ["$.a['@id']", "$.a.b[0]['#text']"]


@pytest.mark.parametrize("path", ["$.a", "$.a.b"])
def test_xml_bounds(path):
    rules = {path: rule({"min": 2, "max": 3})}
    verdicts = [not xml("<a><b>1</b></a>", f"<a>{'<b>2</b>' * count}</a>", rules) for count in range(5)]
    assert verdicts == [False, False, True, True, False]


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "DOCTYPE"),
        ("<a>&e;</a>", "not valid XML"),
        ("<a>x", "not valid XML"),
        ('<?xml version="1.0" encoding="nonsense"?><a>x</a>', "not valid XML"),
        ("<a>" * 10_000, "500 levels"),
        (f'<a xmlns="{"u" * 2000}"/>', "namespace over the limit"),
        ("<a>" + "=" * 200_001, "200,000 attributes"),
    ],
    ids=range(7),
)
def test_malformed_xml(sent, cause):
    [found] = xml("<a>x</a>", sent)
    assert cause in found
