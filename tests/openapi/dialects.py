"""One API in each version of OpenAPI."""

from tests.openapi.helpers import INTEGER, LIST, OK, STRING, content, document, operation, parameter, ref

SWAGGER = document(
    {
        "/orders/{id}": {
            "parameters": [{"name": "id", "in": "path", "required": True, "type": "integer", "minimum": 0}],
            "put": operation(
                parameters=[
                    {"name": "tags", "in": "query", "type": "array", "items": STRING},
                    {"name": "ids", "in": "query", "type": "array", "items": STRING, "collectionFormat": "multi"},
                    {"name": "order", "in": "body", "required": True, "schema": {"$ref": "#/definitions/Order"}},
                ],
                responses={"200": {**OK, "schema": {"$ref": "#/definitions/Order"}, "headers": {"ETag": STRING}}},
            ),
            "post": operation(
                consumes=["multipart/form-data"],
                produces=["image/png"],
                parameters=[{"name": "photo", "in": "formData", "type": "file", "required": True}],
                responses={"200": {**OK, "schema": {"type": "file"}}},
            ),
        }
    },
    swagger="2.0",
    host="shop.test",
    basePath="/v1",
    schemes=["https"],
    produces=["application/json"],
    security=[{"basic": []}, {"auth": ["read"]}],
    securityDefinitions={
        "basic": {"type": "basic"},
        "auth": {"type": "oauth2", "flow": "application", "tokenUrl": "/token", "scopes": {"read": ""}},
    },
    definitions={"Order": {"type": "object", "properties": {"note": {**STRING, "x-nullable": True}}}},
)


def converted(version, note, file):
    form = {"type": "object", "required": ["photo"], "properties": {"photo": {**STRING, "format": "binary"}}}
    flows = {"clientCredentials": {"tokenUrl": "/token", "scopes": {"read": ""}}}
    item = {
        "parameters": [parameter("id", {**INTEGER, "minimum": 0}, "path", required=True)],
        "put": operation(
            parameters=[parameter("tags", LIST, explode=False), parameter("ids", LIST)],
            requestBody={"required": True, **content(ref("Order"))},
            responses={"200": {**OK, **content(ref("Order")), "headers": {"ETag": {"schema": STRING}}}},
        ),
        "post": operation(
            requestBody={"required": True, **content(form, "multipart/form-data")},
            responses={"200": {**OK, **content(file, "image/png")}},
        ),
    }
    return document(
        {"/orders/{id}": item},
        openapi=version,
        servers=[{"url": "https://shop.test/v1/"}],
        security=[{"basic": []}, {"auth": ["read"]}],
        components={
            "schemas": {"Order": {"type": "object", "properties": {"note": note}}},
            "securitySchemes": {
                "basic": {"type": "http", "scheme": "Basic"},
                "auth": {"type": "oauth2", "flows": flows},
            },
        },
    )


OPENAPI_30 = converted("3.0.3", {**STRING, "nullable": True}, {**STRING, "format": "binary"})
OPENAPI_31 = converted("3.1.0", {"type": ["string", "null"]}, None)
