asyncapi: 3.0.0
info:
  title: twoecb
  version: "1"
  description: |
    Reads the edges of directed graphs and publishes every change to their 2-edge-connected blocks, exactly once.
    Read the output with `isolation.level=read_committed`. A MessagePack value has the same fields as a JSON value.
    The input schema is the plain form. docs/inputs.md has the others: envelopes, change feeds, Avro, other names
    for the fields, and the limits that a schema cannot state.

channels:
  edges:
    address: edges
    description: The input (`--input-topic`), read from its beginning.
    messages:
      edgesAsMessagePack: { $ref: "#/components/messages/edgesAsMessagePack" }
      edgesAsJson: { $ref: "#/components/messages/edgesAsJson" }
  blockChanges:
    address: block-changes
    description: The output (`--output-topic`), keyed by graph name, so one graph's events stay in order.
    messages:
      eventAsMessagePack: { $ref: "#/components/messages/eventAsMessagePack" }
      eventAsJson: { $ref: "#/components/messages/eventAsJson" }
  deadLetters:
    address: "{appId}-dead-letters"
    description: Refused input records.
    parameters:
      appId: { $ref: "#/components/parameters/appId" }
    messages:
      deadLetter: { $ref: "#/components/messages/deadLetter" }
  changelog:
    address: "{appId}-changelog"
    description: The service's own state, one partition a task. Nothing else may write to it. `--changelog-retention` allows a finite `retention.ms`.
    parameters:
      appId: { $ref: "#/components/parameters/appId" }
    messages:
      changelogRecord: { $ref: "#/components/messages/changelogRecord" }
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy: [delete]
          retention.ms: -1
          retention.bytes: -1

operations:
  receiveEdges:
    action: receive
    channel: { $ref: "#/channels/edges" }
  sendEvents:
    action: send
    channel: { $ref: "#/channels/blockChanges" }
  sendDeadLetters:
    action: send
    channel: { $ref: "#/channels/deadLetters" }
  writeChangelog:
    action: send
    channel: { $ref: "#/channels/changelog" }
  restoreFromChangelog:
    action: receive
    channel: { $ref: "#/channels/changelog" }

components:
  parameters:
    appId:
      description: The value of `--app-id`.
      default: twoecb

  messages:
    edgesAsMessagePack:
      contentType: application/msgpack
      payload: { $ref: "#/components/schemas/input" }
      bindings: &inputKey
        kafka:
          key:
            type: string
            description: The graph's name under `--sharding key`; otherwise ignored.
    edgesAsJson:
      contentType: application/json
      payload: { $ref: "#/components/schemas/input" }
      bindings: *inputKey
      examples:
        - payload: { source: a, target: b }
        - payload: { source: a, target: b, key: fibre-2, graph: backbone }
        - payload: { edges: [[a, b], [b, a, fibre-2]], graph: backbone }
        - payload: { op: remove, source: a, target: b }
        - payload: { op: remove, vertex: a }
    eventAsMessagePack:
      contentType: application/msgpack
      headers:
        type: object
        required: [content-type]
        properties:
          content-type: { const: application/msgpack }
      payload: { $ref: "#/components/schemas/event" }
      bindings: &eventKey
        kafka:
          key:
            type: string
            description: The graph's name.
    eventAsJson:
      description: With `--output-format json`.
      contentType: application/json
      headers:
        type: object
        required: [content-type]
        properties:
          content-type: { const: application/json }
      payload: { $ref: "#/components/schemas/event" }
      bindings: *eventKey
      examples:
        - payload:
            version: 1
            type: blocks_merged
            graph: default
            seq: 1
            block: a
            size: 2
            absorbed: [b]
            moved: [b]
            edge: { source: b, target: a, key: fibre-2 }
            part: 1
            parts: 1
            input: { partition: 0, offset: 3 }
        - payload:
            version: 1
            type: block_split
            graph: default
            seq: 2
            block: b
            size: 1
            origin: a
            moved: [b]
            edge: { source: a, target: b, key: null }
            cause: removed
            part: 1
            parts: 1
            input: { partition: 0, offset: 4 }
    deadLetter:
      description: The refused record's key, value and headers, as far as they fit, and why it was refused.
      contentType: application/octet-stream
      headers: { $ref: "#/components/schemas/deadLetterHeaders" }
    changelogRecord:
      description: Binary, starting with `2ecb` and a format number, unless its key is `receipt`. docs/records.md has the layout.
      contentType: application/octet-stream

  schemas:
    id:
      description: At most 1,024 bytes of UTF-8.
      type: string
      minLength: 1
      maxLength: 1024
    ids:
      type: array
      items: { $ref: "#/components/schemas/id" }
    inputId:
      description: An integer means its decimal spelling. UTF-8 in a MessagePack `bin` is text.
      oneOf:
        - $ref: "#/components/schemas/id"
        - type: integer
    optionalId:
      oneOf:
        - $ref: "#/components/schemas/inputId"
        - type: "null"
    oneEdge:
      type: object
      properties:
        source: { $ref: "#/components/schemas/inputId" }
        src: { $ref: "#/components/schemas/inputId" }
        from: { $ref: "#/components/schemas/inputId" }
        target: { $ref: "#/components/schemas/inputId" }
        dst: { $ref: "#/components/schemas/inputId" }
        to: { $ref: "#/components/schemas/inputId" }
        key: { $ref: "#/components/schemas/optionalId" }
        edges: { type: "null" }
      allOf:
        - anyOf: [{ required: [source] }, { required: [src] }, { required: [from] }]
        - anyOf: [{ required: [target] }, { required: [dst] }, { required: [to] }]
    input:
      description: One edge, a list of edges, or a vertex to remove. Other fields are ignored.
      type: object
      properties:
        graph: { $ref: "#/components/schemas/optionalId" }
        op:
          description: A removal needs `--removals` or `--expire-after`.
          enum: [insert, add, remove, delete, null]
      anyOf:
        - $ref: "#/components/schemas/oneEdge"
        - title: A list of edges
          required: [edges]
          properties:
            key: { type: "null" }
            edges:
              type: array
              items:
                oneOf:
                  - $ref: "#/components/schemas/oneEdge"
                  - description: Source, target and perhaps a key.
                    type: array
                    minItems: 2
                    maxItems: 3
                    items:
                      - $ref: "#/components/schemas/inputId"
                      - $ref: "#/components/schemas/inputId"
                      - $ref: "#/components/schemas/optionalId"
          propertyNames:
            not: { enum: [source, src, from, target, dst, to] }
        - title: A vertex to remove, with all its edges
          required: [op, vertex]
          properties:
            op: { enum: [remove, delete] }
            vertex: { $ref: "#/components/schemas/inputId" }
    edge:
      type: object
      required: [source, target, key]
      properties:
        source: { $ref: "#/components/schemas/id" }
        target: { $ref: "#/components/schemas/id" }
        key:
          oneOf:
            - $ref: "#/components/schemas/id"
            - type: "null"
    event:
      type: object
      required: [version, type, graph, seq, edge, part, parts, input]
      properties:
        version: { const: 1 }
        type: { enum: [blocks_merged, block_split, bridges_added, bridges_removed] }
        graph: { $ref: "#/components/schemas/id" }
        seq:
          description: Counts the graph's records, parts included, from 1 with no gap.
          type: integer
          minimum: 1
        block: { $ref: "#/components/schemas/id" }
        size:
          description: The block's vertices after the whole merge or split.
          type: integer
          minimum: 1
        origin: { $ref: "#/components/schemas/id" }
        absorbed: { $ref: "#/components/schemas/ids" }
        moved: { $ref: "#/components/schemas/ids" }
        bridges:
          type: array
          minItems: 1
          items: { $ref: "#/components/schemas/edge" }
        edge: { $ref: "#/components/schemas/edge" }
        cause:
          description: Only where `edge` went away, with `--removals` or `--expire-after`.
          enum: [removed, expired]
        part: { type: integer, minimum: 1 }
        parts: { type: integer, minimum: 1 }
        input:
          description: The input record that held the edge, or that moved the clock past it.
          type: object
          required: [partition, offset]
          properties:
            partition: { type: integer, minimum: 0 }
            offset: { type: integer, minimum: 0 }
      oneOf:
        - title: Blocks merged
          required: [block, size, absorbed, moved]
          properties:
            type: { const: blocks_merged }
            size: { minimum: 2 }
        - title: A part of a block split off
          required: [block, size, origin, moved, cause]
          properties:
            type: { const: block_split }
        - title: Strong bridges changed, with `--bridge-events`
          required: [bridges]
          properties:
            type: { enum: [bridges_added, bridges_removed] }
    deadLetterHeaders:
      type: object
      required:
        - twoecb.error.reason
        - twoecb.error.message
        - twoecb.error.topic
        - twoecb.error.partition
        - twoecb.error.offset
      properties:
        twoecb.error.reason:
          enum:
            - tombstone
            - schema_registry
            - unknown_format
            - malformed
            - too_large
            - too_deep
            - missing_field
            - conflicting_fields
            - bad_edges
            - bad_id
            - id_too_long
            - unsupported_op
            - missing_key
            - graph_mismatch
            - wrong_partition
            - bad_time
            - missing_time
            - future_time
        twoecb.error.message: { type: string, minLength: 1 }
        twoecb.error.topic: { type: string, minLength: 1 }
        twoecb.error.partition: { type: string, pattern: "^[0-9]+$" }
        twoecb.error.offset: { type: string, pattern: "^[0-9]+$" }
        twoecb.error.cut:
          description: Present only if the record had to be cut to fit the topic; says what is missing.
          type: string
