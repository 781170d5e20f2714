# Breaks that were made on purpose. `restcompat accept` adds entries, and keeps your comments.
version: 1
accepted:
  - id: d191ece595f1
    fingerprint: "302698ad0d1ec99c"
    target: greetings
    rule: pegasus.type-changed
    subject: com.example.greetings.Greeting/id
    change: "the type changed from long to string"
    reason: "Planned for version 2"
    date: "2026-12-25"
  - id: "7e29f1bc6c91"
    fingerprint: "9dd2a5b38a1e921b"
    target: greetings
    rule: pegasus.enum-symbol-added
    subject: com.example.greetings.Tone/ANGRY
    change: "enum com.example.greetings.Tone gained the symbol ANGRY"
    reason: "Planned for version 2"
    date: "2026-12-25"
  - id: "72816f000d62"
    fingerprint: "6ec84b5b363815b6"
    target: greetings
    rule: restli.type-changed
    subject: com.example.greetings.greetings/collection/actions/purge/returns
    change: "the type changed from int to long"
    reason: "Planned for version 2"
    date: "2026-12-25"
  - id: a2df331361cf
    fingerprint: f88263f0708c0610
    target: orders
    rule: schema.bound-tightened
    subject: NewOrder/item
    change: "a limit was tightened from maxLength 80 to maxLength 40"
    reason: "Planned for version 2"
    date: "2026-12-25"
  - id: "5ca073c8974b"
    fingerprint: ae9477293243e490
    target: orders
    rule: schema.enum-symbol-added
    subject: Status/lost
    change: "the value \"lost\" is now allowed"
    reason: "Planned for version 2"
    date: "2026-12-25"
  - id: "184e3503a7b3"
    fingerprint: "251f15c42fc9e581"
    target: service
    rule: pacto.interface-port-changed
    subject: interfaces/api/port
    change: "interfaces[api].port changed from 8080 to 9090"
    reason: "Planned for version 2"
    date: "2026-12-25"
