namespace: com.example.greetings
imports:
  - com.example.common.Audited
  - com.example.common.UserId

models:
  Tone:
    doc: How a greeting comes across.
    enum: [FRIENDLY, SINCERE, PLAYFUL]
  Greeting:
    doc: One message.
    includes: [Audited]
    fields:
      id: long
      message:
        type: string
        validate:
          strlen: {min: 1, max: 280}
      tone: Tone
      tags: optional array[string]
      rank:
        type: int
        default: 0
  Reply:
    doc: An answer to a greeting.
    fields:
      author: UserId
      content: "union[text: string, emoji: string]"
  SearchCriteria:
    fields:
      tone: optional Tone
      tag: optional string
  SearchSummary:
    fields:
      countByTone: map[string, int]

resources:
  greetings:
    kind: collection
    doc: All greetings.
    key:
      greetingId: long
    schema: Greeting
    annotations:
      readOnly:
        value: [id, createdAt]
    alternativeKeys:
      slug:
        type: string
        keyCoercer: com.example.greetings.SlugCoercer
    methods:
      get:
      get_all:
        pagingSupported: true
      batch_get:
        maxBatchSize: {value: 100, validate: true}
      create:
        serviceErrors:
          QUOTA_EXCEEDED: {status: 429, message: Too many greetings today.}
      partial_update:
      delete:
    finders:
      search:
        doc: Greetings of one tone, best first.
        parameters:
          tone: optional Tone
          minimumRank: int = 0
        metadata: SearchSummary
        pagingSupported: true
    batchFinders:
      searchMany:
        parameters:
          criteria: array[SearchCriteria]
        batchParam: criteria
    actions:
      purge:
        doc: Deletes every greeting, and says how many there were.
        returns: int
    entityActions:
      translate:
        parameters:
          language: string
        returns: Greeting
        readOnly: true
    subresources:
      replies:
        kind: collection
        key:
          replyId: long
        schema: Reply
        methods: [get, get_all, create]
