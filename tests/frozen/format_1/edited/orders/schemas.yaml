NewOrder:
  type: object
  required: [item, quantity]
  properties:
    item: {type: string, maxLength: 40}
    quantity: {type: integer, minimum: 1, maximum: 50}
Order:
  type: object
  required: [id, item, quantity, status]
  properties:
    id: {type: integer}
    item: {type: string}
    quantity: {type: integer}
    status: {$ref: "#/Status"}
Status:
  type: string
  enum: [placed, shipped, lost]
