openapi: 3.1.0
info:
  title: Orders
  version: 1.0.0
servers:
  - url: https://shop.example.com/v1
security:
  - bearer: []
paths:
  /orders:
    get:
      summary: List orders
      parameters:
        - name: limit
          in: query
          schema: {type: integer, minimum: 1, maximum: 100, default: 20}
      responses:
        200:
          description: The newest orders.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: "schemas.yaml#/Order"}
    post:
      summary: Place an order
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "schemas.yaml#/NewOrder"}
      responses:
        201: {$ref: "#/components/responses/OneOrder"}
  /orders/{id}:
    get:
      summary: Read an order
      parameters:
        - name: id
          in: path
          required: true
          schema: {type: integer}
      responses:
        200: {$ref: "#/components/responses/OneOrder"}
        404:
          description: There is no such order.
components:
  responses:
    OneOrder:
      description: The order.
      content:
        application/json:
          schema: {$ref: "schemas.yaml#/Order"}
  securitySchemes:
    bearer: {type: http, scheme: bearer}
