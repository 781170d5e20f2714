version: 1
targets:
  orders:
    app: orders.main:app
    canonical: api
    pacts: [../consumers/pacts]
