asyncapi: 3.0.0
info:
  title: Shipment events
  version: "1"
channels:
  dispatched:
    address: shipments.dispatched
    messages:
      dispatched:
        payload:
          type: object
          properties:
            id:
              type: string
