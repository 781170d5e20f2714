pactoVersion: "1.0"

service:
  name: shipping
  version: 1.4.0
  owner: team/fulfilment
  image:
    ref: example.com/shop/shipping:1.4.0

interfaces:
  - name: api
    type: http
    port: 8080
    visibility: public
    contract: interfaces/openapi.yaml
  - name: shipment-events
    type: event
    contract: interfaces/events.yaml

configuration:
  schema: configuration/schema.json

dependencies:
  - ref: oci://example.com/shop/orders@sha256:5f70bf18a086007016e948b04aed3b82103a36bea41755b6cddfaf10ace3c6ef
    required: true
    compatibility: ^1.0.0

runtime:
  workload: service
  state:
    type: stateful
    persistence:
      scope: shared
      durability: persistent
    dataCriticality: high
  lifecycle:
    upgradeStrategy: rolling
    gracefulShutdownSeconds: 30
  health:
    interface: api
    path: /health

scaling:
  min: 2
  max: 6
