namespace: com.example.greetings
imports:
  - com.example.common.UserId

models:
  Favorite:
    doc: A user's mark on a greeting.
    fields:
      note: optional string

resources:
  favorites:
    kind: association
    doc: Who likes which greeting.
    key:
      userId: UserId
      greetingId: long
    schema: Favorite
    methods: [get, update, delete]
    finders:
      byUser:
        assocKeys: [userId]

  greetingOfTheDay:
    kind: simple
    doc: Today's pick.
    schema: Greeting
    methods: [get]

  moderation:
    kind: actionsSet
    doc: Tools for moderators.
    actions:
      report:
        parameters:
          greetingId: long
          reason: optional string
