openapi: 3.1.0
info:
  title: Shipping
  version: "1"
paths:
  /health:
    get:
      responses:
        "204":
          description: The service is ready.
  /shipments/{id}:
    get:
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: string
      responses:
        "200":
          description: The shipment.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Shipment"
components:
  schemas:
    Shipment:
      type: object
      required: [id, carrier]
      properties:
        id:
          type: string
        carrier:
          type: string
