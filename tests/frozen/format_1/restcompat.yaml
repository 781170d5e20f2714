version: 1
level: backwards
rules:
  pegasus.doc-changed: risky
targets:
  greetings:
    resources: resources
    models: [pegasus]
    canonical: canonical/greetings
  orders:
    openapi: orders/openapi.yaml
    canonical: canonical/orders
    level: backwards
  service:
    pacto: bundle
    canonical: canonical/service
