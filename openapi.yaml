openapi: 3.0.3
info:
  title: wagate
  version: 0.1.0
  license: { name: MIT }
  description: |
    A self-hosted WhatsApp gateway. Start with `POST /api/onboard`.

    **Keys.** Send yours as `X-API-Key: <key>` or `Authorization: Bearer <key>`. A key is the operator's, a
    tenant's or one instance's, and sees nothing beyond that. A read-only key may call whatever changes nothing and shows no
    QR, pairing code or secret. A staff key is a person's, and only reads and answers chats. In the spec's source, `x-access`,
    `x-scope` and `x-staff` hold these rules.

    **Requests.** Bodies are JSON or forms, in UTF-8 unless a charset is named. `docs/requests.md` has the details and
    `docs/security.md` the limits. Unknown keys are ignored, and null counts as left out unless the field is nullable.

    **Errors** are `{ "success": false, "error": "...", "code": "...", "hint": "..." }`. Every answer has an `X-Request-Id`
    that finds it in the gateway's log.

    **What the gateway posts to you** is under *Webhook payloads*. The same events also come over the WebSocket at `/ws`,
    described in `docs/websocket.md`.
servers: [{ url: / }]
security: [{ ApiKeyAuth: [] }, { BearerAuth: [] }]

tags:
  - name: Instances
    description: An instance is one WhatsApp number with its settings.
  - name: Connection
    description: Link a phone, and take it online or offline.
  - name: Messaging
    description: Send, react, and read the history and the queue.
  - name: Media
    description: Files to send, and files received.
  - name: Handoff
    description: Silence the bot while a person has the chat.
  - name: Profile
    description: What contacts see of the account.
  - name: Behavior
    description: Presence, typing and read receipts.
  - name: Webhooks
    description: The instance webhook, whose answer can be a reply.
  - name: Webhook payloads
    description: The requests that the gateway makes to your server. Each is signed, and repeated until it gets a 2xx.
  - name: Subscriptions
    description: Typed events, by HTTP or WebSocket.
  - name: Deliveries
    description: The log of webhook requests, and replay.
  - name: Anti-ban
    description: "Limits and pacing. They are heuristics: nothing here guarantees that a number will not be banned."
  - name: Opt-out
    description: Contacts who asked not to be written to.
  - name: Tenants
    description: Customers of the deployment, their quotas and usage.
  - name: Keys
    description: Who may call, and who changed what.
  - name: System
    description: The deployment as a whole.
  - name: Link page
    description: A page under the tenant's own brand, on which a customer links their number without a key.
  - { name: Staff, description: "People who answer chats, and the chats that wait for them." }
  - { name: Chats, description: Conversations and their state. }
  - { name: Contacts, description: The people an account knows. }
  - { name: Groups, description: Groups and their members. }
  - { name: Calls, description: Voice and video calls. }
  - { name: Labels, description: WhatsApp Business labels. }
  - { name: Archive, description: "Stories, statistics and the event log." }
  - { name: Privacy, description: Privacy settings and the block list. }
  - name: Topics
    description: Rules from keyword to topic, which sort live and imported messages.
  - { name: Chatwoot, description: Answer a number's chats in a Chatwoot inbox. }
  - { name: Cloud API, description: "The routes of Meta's Cloud API, for bots that were written for it." }

# /docs hides a tag that is in no group.
x-tagGroups:
  - { name: Numbers, tags: [Instances, Connection, Link page] }
  - { name: Sending, tags: [Messaging, Media, Behavior, Anti-ban, Opt-out] }
  - { name: Receiving, tags: [Webhook payloads, Webhooks, Subscriptions, Deliveries, Handoff] }
  - { name: Conversations, tags: [Chats, Staff, Contacts, Groups, Calls, Labels, Topics, Archive] }
  - { name: WhatsApp account, tags: [Profile, Privacy] }
  - { name: Other products, tags: [Chatwoot, Cloud API] }
  - { name: Administration, tags: [Tenants, Keys, System] }

# OpenAPI 3.0 has no `webhooks`. Scalar and Redoc read this in its place.
x-webhooks:
  message:
    post:
      tags: [Webhook payloads]
      summary: An inbound message
      description: Posted to the instance's `webhookUrl`. What you answer can be sent to the contact as a reply.
      security: []
      parameters:
        - { $ref: "#/components/parameters/webhookId" }
        - { $ref: "#/components/parameters/webhookTimestamp" }
        - { $ref: "#/components/parameters/webhookSignature" }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/WebhookPayload" }
            example:
              event: message
              message_id: 3EB0C767D26A1D5B8F21
              created_at: "2026-03-02T09:30:00.000Z"
              instance_id: wa_5f2c9be01d7a44c3e810
              webhook_id: wa_5f2c9be01d7a44c3e810
              chat_jid: 447700900002@s.whatsapp.net
              is_group: false
              from_phone: "447700900002"
              sender_phone: "447700900002"
              to_phone: "447700900001"
              push_name: Sam
              message: Are you open today?
              message_type: text
              media_type: text
              media_url: null
              media_state: null
              mime_type: null
              file_name: null
              status: received
              human_mode: false
              quoted_message: null
      responses:
        "200":
          description: Any 2xx counts as delivered. An empty body sends no reply.
          content:
            application/json:
              schema:
                type: object
                properties:
                  reply: { type: string, description: Sent to the chat that the message came from. }
                  text: { type: string, description: Another name for `reply`. }
                  skip: { type: boolean, description: True sends nothing. }
              example: { reply: "Yes, from nine to six." }
  event:
    post:
      tags: [Webhook payloads]
      summary: An event
      description: Posted to each subscription that asks for its `type`, which also says what `data` holds.
      security: []
      parameters:
        - { $ref: "#/components/parameters/webhookId" }
        - { $ref: "#/components/parameters/webhookTimestamp" }
        - { $ref: "#/components/parameters/webhookSignature" }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Event" }
            example:
              id: "1042"
              type: message.status
              instanceId: wa_5f2c9be01d7a44c3e810
              timestamp: "2026-03-02T09:30:00.000Z"
              data:
                {
                  messageId: 3EB0C767D26A1D5B8F21,
                  chatJid: 447700900002@s.whatsapp.net,
                  status: read,
                  recipient: null,
                  error: null,
                }
      responses:
        "200": { description: Any 2xx counts as delivered. The body is ignored. }
  cloud:
    post:
      tags: [Webhook payloads]
      summary: A message or status in Meta's shape
      description: Posted to each subscription with the format `cloud-api`, one message or status to a call.
      security: []
      parameters:
        - {
            name: X-Hub-Signature-256,
            in: header,
            required: true,
            description: "`sha256=` and the body's HMAC under the subscription's secret.",
            schema: { type: string },
          }
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [object, entry]
              properties: { object: { type: string }, entry: { type: array, items: { type: object } } }
            example:
              object: whatsapp_business_account
              entry:
                - id: "447700900001"
                  changes:
                    - field: messages
                      value:
                        messaging_product: whatsapp
                        metadata: { display_phone_number: "447700900001", phone_number_id: "447700900001" }
                        contacts: [{ wa_id: "447700900002", profile: { name: Sam } }]
                        messages:
                          [
                            {
                              id: 3EB0C767D26A1D5B8F21,
                              from: "447700900002",
                              timestamp: "1772443800",
                              type: text,
                              text: { body: Hello },
                            },
                          ]
      responses:
        "200": { description: Any 2xx counts as delivered. The body is not read. }
  alert:
    post:
      tags: [Webhook payloads]
      summary: An alert
      description: Posted to the instance's `alertsWebhook`, or else to `ALERT_WEBHOOK_URL`, when the ban risk rises and when messages begin or cease to wait.
      security: []
      parameters:
        - { $ref: "#/components/parameters/webhookId" }
        - { $ref: "#/components/parameters/webhookTimestamp" }
        - { $ref: "#/components/parameters/webhookSignature" }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/AlertPayload" }
            example:
              event: antiban_risk_change
              instance_id: wa_5f2c9be01d7a44c3e810
              text: "Front desk: The ban risk rose from low to medium"
              content: "Front desk: The ban risk rose from low to medium"
              timestamp: "2026-03-02T09:30:00.000Z"
              old_risk: low
              new_risk: medium
              score: 40
      responses:
        "200": { description: Any 2xx counts as delivered. The body is ignored. }

paths:
  /api/onboard:
    post:
      operationId: onboard
      tags: [Instances]
      summary: Onboard a number
      description:
        "Creates an instance for a phone number and returns the code to type on that phone. Safe to repeat: a tenant gets one instance per number. Keys for
        one instance are refused."
      x-access: tenant
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [phone]
              properties:
                phone: { $ref: "#/components/schemas/PhoneInput" }
                name: { type: string, maxLength: 200 }
                webhookUrl:
                  type: string
                  nullable: true
                  maxLength: 2048
                  description: Where inbound messages are posted. Empty or null falls back to `DEFAULT_WEBHOOK_URL`.
                profileName: { type: string, maxLength: 100, description: The display name to set once linked. }
                profileStatus: { type: string, maxLength: 500, description: The about text to set once linked. }
                profilePictureUrl:
                  type: string
                  maxLength: 4096
                  description: An image to set as the picture once linked.
                behaviorSettings: { $ref: "#/components/schemas/BehaviorUpdate" }
                tenantId:
                  type: string
                  minLength: 1
                  maxLength: 64
                  description: The tenant that will own it. Only the operator may name one.
            examples:
              A bot:
                value: { phone: "447700900001", name: Bookings, webhookUrl: https://bot.example.com/whatsapp }
              A desk that also watches the phone:
                value:
                  phone: "447700900001"
                  profileName: Harbour Clinic
                  behaviorSettings: { behaviorProfile: notification-balanced }
      responses:
        "200":
          description: The number has an instance already.
          content: { application/json: { schema: { $ref: "#/components/schemas/OnboardResponse" } } }
        "201":
          description: A new instance waits for its code.
          content: { application/json: { schema: { $ref: "#/components/schemas/OnboardResponse" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances:
    get:
      operationId: listInstances
      tags: [Instances]
      summary: List instances
      description: Every instance that the key covers, oldest first.
      responses:
        "200":
          description: The instances.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, instances]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  instances: { type: array, items: { $ref: "#/components/schemas/Instance" } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: createInstance
      tags: [Instances]
      summary: Create an instance
      description: Makes an instance with no number yet. Link one with `connect` or `pair`. Keys for one instance are refused.
      x-access: tenant
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                id:
                  type: string
                  pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$
                  description: Generated when left out.
                name: { type: string, maxLength: 200 }
                webhookUrl:
                  type: string
                  nullable: true
                  maxLength: 2048
                  description: Where inbound messages are posted. Empty or null falls back to `DEFAULT_WEBHOOK_URL`.
                behaviorSettings: { $ref: "#/components/schemas/BehaviorUpdate" }
                antiBanSettings: { $ref: "#/components/schemas/AntiBanUpdate" }
                tenantId:
                  type: string
                  minLength: 1
                  maxLength: 64
                  description: The tenant that will own it. Only the operator may name one.
            example: { id: bookings, name: Bookings, webhookUrl: https://bot.example.com/whatsapp }
      responses:
        "201":
          description: The new instance.
          content:
            application/json:
              schema:
                type: object
                required: [success, instance]
                properties: { success: { type: boolean }, instance: { $ref: "#/components/schemas/Instance" } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getInstance
      tags: [Instances]
      summary: Get an instance
      description: Its connection state, settings and use of its limits.
      responses:
        "200":
          description: The instance.
          content:
            application/json:
              schema:
                type: object
                required: [success, instance]
                properties: { success: { type: boolean }, instance: { $ref: "#/components/schemas/Instance" } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updateInstance
      tags: [Instances]
      summary: Update an instance
      description: Changes the keys that the request carries and leaves the rest.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                name: { type: string, maxLength: 200 }
                webhookUrl:
                  type: string
                  nullable: true
                  maxLength: 2048
                  description: Where inbound messages are posted. Empty or null falls back to `DEFAULT_WEBHOOK_URL`.
                behaviorSettings: { $ref: "#/components/schemas/BehaviorUpdate" }
                antiBanSettings: { $ref: "#/components/schemas/AntiBanUpdate" }
            example: { name: Front desk }
      responses:
        "200":
          description: The instance as it is now.
          content:
            application/json:
              schema:
                type: object
                required: [success, instance]
                properties: { success: { type: boolean }, instance: { $ref: "#/components/schemas/Instance" } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: deleteInstance
      tags: [Instances]
      summary: Delete an instance
      description: Unlinks the number and removes its credentials, messages, queue and media for good. Keys for one instance are refused.
      x-access: tenant
      responses:
        "200":
          description: It is gone.
          content: { application/json: { schema: { $ref: "#/components/schemas/Deleted" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/settings:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getSettings
      tags: [Instances]
      summary: Get general settings
      description: The settings that belong to no other group.
      responses:
        "200":
          description: The settings.
          content:
            application/json:
              schema:
                type: object
                required: [success, settings]
                properties:
                  success: { type: boolean }
                  settings: { $ref: "#/components/schemas/InstanceSettings" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updateSettings
      tags: [Instances]
      summary: Update general settings
      description: Changes the keys that the request carries and leaves the rest.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/InstanceSettingsUpdate" }
            example: { interactiveMode: text, refusalStatus: 429 }
      responses:
        "200":
          description: The settings as they are now.
          content:
            application/json:
              schema:
                type: object
                required: [success, settings]
                properties:
                  success: { type: boolean }
                  settings: { $ref: "#/components/schemas/InstanceSettings" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/logs:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: listLogs
      tags: [Instances]
      summary: Read the activity log
      description: What has happened to the instance lately, newest first.
      parameters: [{ $ref: "#/components/parameters/limit" }]
      responses:
        "200":
          description: The entries.
          content:
            application/json:
              schema:
                type: object
                required: [success, logs]
                properties:
                  success: { type: boolean }
                  logs: { type: array, items: { $ref: "#/components/schemas/LogEntry" } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/trace:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: startTrace
      tags: [Connection]
      summary: Start a trace
      description: Records the shape of the stanzas that this number exchanges with WhatsApp, with no content, key or phone number. It replaces any earlier trace, and is kept in memory only.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                seconds:
                  { type: integer, minimum: 1, maximum: 86400, description: How long to record. 900 when left out. }
            example: { seconds: 600 }
      responses:
        "200":
          description: It is recording.
          content: { application/json: { schema: { $ref: "#/components/schemas/TraceAnswer" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    get:
      operationId: getTrace
      tags: [Connection]
      summary: Read the trace
      description: The latest stanzas of the trace, oldest first, while it runs and after its end. The answer is fit to attach to a bug report.
      responses:
        "200":
          description: The trace.
          content: { application/json: { schema: { $ref: "#/components/schemas/TraceAnswer" } } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: discardTrace
      tags: [Connection]
      summary: Discard the trace
      description: Stops the trace and forgets what it has recorded. Safe to repeat.
      responses:
        "200":
          description: There is no trace now.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/connect:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: connect
      tags: [Connection]
      summary: Connect
      description: "Brings a linked number online. An unlinked one starts pairing: by QR, or by code when `pairingPhone` is given. Safe to repeat. During a ban with a known end it answers 409 `temporarily_banned`, with `Retry-After`."
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                pairingPhone: { $ref: "#/components/schemas/PhoneInput" }
                phoneNumber: { $ref: "#/components/schemas/PhoneInput" }
                force: { type: boolean, description: Try one login although a ban has not reached its end. }
            examples: { By QR: { value: {} }, By code: { value: { pairingPhone: "447700900001" } } }
      responses:
        "200":
          description: It is connecting, or connected.
          content:
            application/json:
              schema:
                type: object
                required: [success, message, pairingCode, instance]
                properties:
                  success: { type: boolean }
                  message: { type: string }
                  pairingCode:
                    type: string
                    nullable: true
                    description: Null in QR mode, and when the number is linked already.
                  instance: { $ref: "#/components/schemas/Instance" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/pair:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: pair
      tags: [Connection]
      summary: Get a pairing code
      description: Starts pairing for `phoneNumber` and returns the code to type under Linked devices on that phone. A linked instance is refused.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                pairingPhone: { $ref: "#/components/schemas/PhoneInput" }
                phoneNumber: { $ref: "#/components/schemas/PhoneInput" }
            example: { phoneNumber: "447700900001" }
      responses:
        "200":
          description: The code.
          content:
            application/json:
              schema:
                type: object
                required: [success, message, pairingCode, instance]
                properties:
                  success: { type: boolean }
                  message: { type: string }
                  pairingCode: { type: string }
                  instance: { $ref: "#/components/schemas/Instance" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/qr:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getQr
      tags: [Connection]
      summary: Get the QR or code
      description: The QR changes about every 20 seconds, so poll while you show it. Read-only keys are refused.
      x-scope: write
      parameters:
        - name: format
          in: query
          description: "`image` answers with the PNG itself."
          schema: { type: string, enum: [json, image] }
      responses:
        "200":
          description: The QR and code, or the QR as an image.
          content:
            application/json:
              schema:
                type: object
                required: [success, status, qrCode, pairingCode, phone, message]
                properties:
                  success: { type: boolean }
                  status: { $ref: "#/components/schemas/ConnectionState" }
                  qrCode: { type: string, nullable: true, description: A PNG data URL. }
                  pairingCode: { type: string, nullable: true }
                  phone: { type: string, nullable: true }
                  message: { type: string }
            image/png: { schema: { type: string, format: binary } }
        "204": { description: An image was asked for and there is no QR. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/connection:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getConnection
      tags: [Connection]
      summary: Get the connection state
      description: A small answer that suits polling.
      responses:
        "200":
          description: The state.
          content: { application/json: { schema: { $ref: "#/components/schemas/ConnectionStatus" } } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/disconnect:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: disconnect
      tags: [Connection]
      summary: Disconnect
      description: Takes the number offline until the next `connect`, also across restarts. It stays linked unless `revoke` is set. Safe to repeat.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                revoke: { type: boolean, description: Also remove the gateway from the phone's linked devices. }
            example: { revoke: false }
      responses:
        "200":
          description: It is offline.
          content:
            application/json:
              schema:
                type: object
                required: [success, message, instance]
                properties:
                  success: { type: boolean }
                  message: { type: string }
                  loggedOut: { $ref: "#/components/schemas/LoggedOut" }
                  instance: { $ref: "#/components/schemas/Instance" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/clear-auth:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: clearAuth
      tags: [Connection]
      summary: Unlink
      description: Logs out and forgets the credentials, so the number must be paired again. A number that is offline logs in for a moment to do so, stores the messages that wait for it, and sends nothing. History and settings stay.
      responses:
        "200":
          description: It is unlinked.
          content:
            application/json:
              schema:
                type: object
                required: [success, message, instance]
                properties:
                  success: { type: boolean }
                  message: { type: string }
                  loggedOut: { $ref: "#/components/schemas/LoggedOut" }
                  instance: { $ref: "#/components/schemas/Instance" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/send:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: sendMessage
      x-staff: true
      tags: [Messaging]
      summary: Send a message
      description:
        Sends one message and waits for WhatsApp's acknowledgement, with up to about 20 seconds for pacing and typing. With `queue` or `sendAt` it answers
        at once. `to` is a number, a group, or a channel that the account may post in. A broadcast list is refused.
      parameters: [{ $ref: "#/components/parameters/idempotencyKey" }, { $ref: "#/components/parameters/byPerson" }]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/SendMessageBody" }
            examples:
              Text: { value: { to: "447700900123", message: Your table is ready. } }
              Image:
                value:
                  to: "447700900123"
                  messageType: image
                  mediaUrl: https://example.com/menu.jpg
                  message: This week
              Document:
                value:
                  to: "447700900123"
                  messageType: document
                  mediaUrl: https://example.com/invoice.pdf
                  fileName: invoice.pdf
              Voice note:
                value: { to: "447700900123", messageType: audio, mediaUrl: https://example.com/hello.ogg }
              Buttons:
                value:
                  to: "447700900123"
                  message: Is Friday at 10 still good?
                  buttons: [{ id: keep, text: Keep it }, { id: move, text: Move it }]
              List:
                value:
                  to: "447700900123"
                  message: When suits you?
                  buttonText: Times
                  sections: [{ title: Friday, rows: [{ id: fri-10, title: Morning }] }]
              Location:
                value:
                  to: "447700900123"
                  messageType: location
                  latitude: 51.4779
                  longitude: -0.0015
                  locationName: Main entrance
              Contact:
                value:
                  to: "447700900123"
                  messageType: contact
                  contactCard: { displayName: Front desk, phoneNumber: +44 7700 900002 }
              Scheduled:
                value: { to: "447700900123", message: See you tomorrow at 10., sendAt: 2027-03-04T09:00:00Z }
              Quote:
                value:
                  to: "447700900123"
                  message: "Yes, until 6: https://example.com/hours"
                  quotedId: 3EB0A41C77D2905BE6F3
                  linkPreview: true
              Sticker:
                value:
                  to: "447700900123"
                  messageType: sticker
                  mediaUrl: https://example.com/thanks.png
              Poll:
                value:
                  to: "447700900123"
                  message: Which day?
                  poll:
                    options:
                      - Friday
                      - Saturday
              Event:
                value:
                  to: "447700900123"
                  message: Tasting
                  event:
                    startsAt: 2027-03-04T18:00:00Z
                  locationName: The cellar
              URL button:
                value:
                  to: "447700900123"
                  message: Your order has shipped.
                  buttons:
                    - text: Track it
                      url: https://example.com/track/81
              Carousel:
                value:
                  to: "447700900123"
                  message: New this week
                  cards:
                    - text: Oak stool
                      mediaUrl: https://example.com/stool.jpg
                      buttons:
                        - id: stool
                          text: Order
      responses:
        "200":
          description: "It was sent or refused: check the body. A refusal that time will lift has a `Retry-After` header."
          content: { application/json: { schema: { $ref: "#/components/schemas/SendResponse" } } }
        "202":
          description: It is in the queue.
          content: { application/json: { schema: { $ref: "#/components/schemas/SendResponse" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "403":
          description: The key may not send; or, with `refusalStatus` at 429, it was refused and waiting will not help.
          content:
            application/json:
              schema:
                anyOf: [{ $ref: "#/components/schemas/SendResponse" }, { $ref: "#/components/schemas/Error" }]
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/KeyReused" }
        "429":
          description: A rate limit or quota is reached; or, with `refusalStatus` at 429, pacing refused it.
          content:
            application/json:
              schema:
                anyOf: [{ $ref: "#/components/schemas/SendResponse" }, { $ref: "#/components/schemas/Error" }]
        "502": { $ref: "#/components/responses/Upstream" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
      x-body-limit: 25165824

  /api/send:
    post:
      operationId: sendFromAny
      tags: [Messaging]
      summary: Send by phone number
      description: Sends from exactly the number in `from_phone`, or from the tenant's oldest connected instance when there is none.
      parameters: [{ $ref: "#/components/parameters/idempotencyKey" }, { $ref: "#/components/parameters/byPerson" }]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/AutoSendBody" }
            example: { from_phone: "447700900001", to_phone: "447700900123", message: Your order has shipped. }
      responses:
        "200":
          description: "It was sent or refused: check the body. A refusal that time will lift has a `Retry-After` header."
          content: { application/json: { schema: { $ref: "#/components/schemas/AutoSendResponse" } } }
        "202":
          description: It is in the queue.
          content: { application/json: { schema: { $ref: "#/components/schemas/AutoSendResponse" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "403":
          description: The key may not send; or, with `refusalStatus` at 429, it was refused and waiting will not help.
          content:
            application/json:
              schema:
                anyOf:
                  - { $ref: "#/components/schemas/AutoSendResponse" }
                  - { $ref: "#/components/schemas/Error" }
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/KeyReused" }
        "429":
          description: A rate limit or quota is reached; or, with `refusalStatus` at 429, pacing refused it.
          content:
            application/json:
              schema:
                anyOf:
                  - { $ref: "#/components/schemas/AutoSendResponse" }
                  - { $ref: "#/components/schemas/Error" }
        "502": { $ref: "#/components/responses/Upstream" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
      x-body-limit: 25165824

  /api/instances/{instanceId}/react:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: react
      x-staff: true
      tags: [Messaging]
      summary: React to a message
      description: Sets or removes the emoji on one message.
      parameters: [{ $ref: "#/components/parameters/idempotencyKey" }, { $ref: "#/components/parameters/byPerson" }]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/ReactionBody" }
            example: { to: "447700900123", messageId: 3EB0A41C77D2905BE6F3, emoji: 👍 }
      responses:
        "200":
          description: "It was sent or refused: check the body. A refusal that time will lift has a `Retry-After` header."
          content: { application/json: { schema: { $ref: "#/components/schemas/ReactionResponse" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "403":
          description: The key may not send; or, with `refusalStatus` at 429, it was refused and waiting will not help.
          content:
            application/json:
              schema:
                anyOf:
                  - { $ref: "#/components/schemas/ReactionResponse" }
                  - { $ref: "#/components/schemas/Error" }
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/KeyReused" }
        "429":
          description: A rate limit or quota is reached; or, with `refusalStatus` at 429, pacing refused it.
          content:
            application/json:
              schema:
                anyOf:
                  - { $ref: "#/components/schemas/ReactionResponse" }
                  - { $ref: "#/components/schemas/Error" }
        "502": { $ref: "#/components/responses/Upstream" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/react:
    post:
      operationId: reactFromAny
      tags: [Messaging]
      summary: React by phone number
      description: Sets or removes an emoji, picking the instance as `/api/send` does.
      parameters: [{ $ref: "#/components/parameters/idempotencyKey" }, { $ref: "#/components/parameters/byPerson" }]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/AutoReactionBody" }
            example:
              from_phone: "447700900001"
              to_phone: "447700900123"
              messageId: 3EB0A41C77D2905BE6F3
              emoji: 👍
      responses:
        "200":
          description: "It was sent or refused: check the body. A refusal that time will lift has a `Retry-After` header."
          content: { application/json: { schema: { $ref: "#/components/schemas/ReactionResponse" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "403":
          description: The key may not send; or, with `refusalStatus` at 429, it was refused and waiting will not help.
          content:
            application/json:
              schema:
                anyOf:
                  - { $ref: "#/components/schemas/ReactionResponse" }
                  - { $ref: "#/components/schemas/Error" }
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/KeyReused" }
        "429":
          description: A rate limit or quota is reached; or, with `refusalStatus` at 429, pacing refused it.
          content:
            application/json:
              schema:
                anyOf:
                  - { $ref: "#/components/schemas/ReactionResponse" }
                  - { $ref: "#/components/schemas/Error" }
        "502": { $ref: "#/components/responses/Upstream" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/messages:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: listMessages
      x-staff: true
      tags: [Messaging]
      summary: List or search messages
      description:
        The stored history in both directions, newest first. Reactions, edits, deletes, votes, event answers, pins and keeps are shown on the message they
        are about, and listed only when `type` names them. Stories have a list of their own.
      parameters:
        - name: direction
          in: query
          description: Only this direction.
          schema: { type: string, enum: [inbound, outbound] }
        - name: since
          in: query
          description: Only messages strictly later than this.
          schema: { type: string, format: date-time }
        - name: chat
          in: query
          description: Only this chat, by phone number or JID.
          schema: { type: string, minLength: 1, maxLength: 128 }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
        - name: q
          in: query
          description:
            Text to search for. Every word must begin a word of the message; Chinese, Japanese, Korean and Thai match anywhere. Case and accents are ignored,
            and no character is an operator.
          schema: { type: string, maxLength: 256 }
        - name: sender
          in: query
          description: Only what this phone number or JID wrote.
          schema: { type: string, minLength: 1, maxLength: 128 }
        - name: before
          in: query
          description: Only messages strictly earlier than this.
          schema: { type: string, format: date-time }
        - name: type
          in: query
          description: Only this type.
          schema: { $ref: "#/components/schemas/MessageType" }
        - name: hasMedia
          in: query
          description: Only images, videos, audio, documents and stickers, or only the rest.
          schema: { type: boolean }
        - name: starred
          in: query
          description: Only starred messages, or only the others.
          schema: { type: boolean }
        - name: order
          in: query
          description: By time. `desc` when left out.
          schema:
            type: string
            enum: [asc, desc]
        - {
            name: topic,
            in: query,
            description: "Only messages with this topic, in any case and with or without accents.",
            schema: { type: string, minLength: 1, maxLength: 64 },
          }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, messages, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  messages: { type: array, items: { $ref: "#/components/schemas/Message" } }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/messages/{messageId}:
    parameters: [{ $ref: "#/components/parameters/instanceId" }, { $ref: "#/components/parameters/messageId" }]
    get:
      operationId: getMessage
      x-staff: true
      tags: [Messaging]
      summary: Get a message
      description: One message with its status, and that of each recipient.
      responses:
        "200":
          description: The message.
          content:
            application/json:
              schema:
                type: object
                required: [success, message]
                properties:
                  success: { type: boolean }
                  message: { $ref: "#/components/schemas/MessageWithReceipts" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/queue:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: listQueue
      tags: [Messaging]
      summary: List the send queue
      description: Outgoing messages that WhatsApp has not acknowledged yet, in order of `sendAt`.
      parameters: [{ $ref: "#/components/parameters/limit" }, { $ref: "#/components/parameters/cursor" }]
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, queue, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  queue: { type: array, items: { $ref: "#/components/schemas/QueuedMessage" } }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/queue/{messageId}:
    parameters: [{ $ref: "#/components/parameters/instanceId" }, { $ref: "#/components/parameters/messageId" }]
    delete:
      operationId: cancelQueued
      x-staff: true
      tags: [Messaging]
      summary: Cancel a queued message
      description: Takes a message out of the queue. It stays in the history as failed.
      responses:
        "200":
          description: It will not be sent.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409":
          description: It has gone on the wire already.
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/handoff:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: listHandoffs
      tags: [Handoff]
      summary: List chats with a human
      description: The chats in which the bot is silent. A chat gets here when someone writes in it from the phone, or through this API.
      responses:
        "200":
          description: The chats.
          content:
            application/json:
              schema:
                type: object
                required: [success, chats]
                properties:
                  success: { type: boolean }
                  chats:
                    type: array
                    items:
                      type: object
                      required: [jid, since]
                      properties: { jid: { type: string }, since: { type: string, format: date-time } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: setHandoff
      x-staff: true
      tags: [Handoff]
      summary: Hand a chat over, or back
      description: Gives one chat to a human or to the bot. API sends work either way.
      parameters: [{ $ref: "#/components/parameters/byPerson" }]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [phone]
              properties:
                phone: { $ref: "#/components/schemas/PhoneInput" }
                active:
                  type: boolean
                  description: True for the human, false for the bot. Required, unless `tagged` is given.
                tagged: { type: boolean, description: Another name for `active`. }
            example: { phone: "447700900123", active: true }
      responses:
        "200":
          description: Who has the chat now.
          content:
            application/json:
              schema:
                type: object
                required: [success, jid, active]
                properties: { success: { type: boolean }, jid: { type: string }, active: { type: boolean } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: clearHandoffs
      tags: [Handoff]
      summary: Hand every chat back
      description: Ends all handoffs of the instance.
      responses:
        "200":
          description: How many ended.
          content:
            application/json:
              schema:
                type: object
                required: [success, cleared]
                properties: { success: { type: boolean }, cleared: { type: integer } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/loops:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: listLoops
      tags: [Handoff]
      summary: List chats paused for a loop
      description: The chats in which the bot is paused because a machine kept answering it, oldest first.
      responses:
        "200":
          description: The chats.
          content:
            application/json:
              schema:
                type: object
                required: [success, chats]
                properties:
                  success: { type: boolean }
                  chats:
                    type: array
                    items:
                      type: object
                      required: [jid, pattern, reason, since, until]
                      properties:
                        jid: { type: string }
                        pattern: { $ref: "#/components/schemas/LoopPattern" }
                        reason: { type: string, description: The pattern as a sentence. }
                        since: { type: string, format: date-time }
                        until: { type: string, format: date-time, description: When the bot resumes by itself. }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/loops/{phone}:
    parameters: [{ $ref: "#/components/parameters/instanceId" }, { $ref: "#/components/parameters/phone" }]
    delete:
      operationId: resumeAfterLoop
      tags: [Handoff]
      summary: Resume the bot after a loop
      description: Ends a chat's pause before its time. Nothing is sent.
      responses:
        "200":
          description: The bot gets the chat's next message.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/handoff/settings:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getHandoffSettings
      tags: [Handoff]
      summary: Get handoff settings
      description: How a chat returns to the bot.
      responses:
        "200":
          description: The settings.
          content:
            application/json:
              schema:
                type: object
                required: [success, settings]
                properties:
                  success: { type: boolean }
                  settings: { $ref: "#/components/schemas/HandoffSettings" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updateHandoffSettings
      tags: [Handoff]
      summary: Update handoff settings
      description: Changes the keys that the request carries and leaves the rest.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/HandoffSettingsUpdate" }
            example: { resumeKeywords: ["#bot"], idleResumeMinutes: 120 }
      responses:
        "200":
          description: The settings as they are now.
          content:
            application/json:
              schema:
                type: object
                required: [success, settings]
                properties:
                  success: { type: boolean }
                  settings: { $ref: "#/components/schemas/HandoffSettings" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/profile:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getProfile
      tags: [Profile]
      summary: Get the profile
      description: The number behind the instance, and whether it is online.
      responses:
        "200":
          description: The profile.
          content:
            application/json:
              schema:
                type: object
                required: [success, profile]
                properties:
                  success: { type: boolean }
                  profile:
                    type: object
                    required: [phone, connected]
                    properties: { phone: { type: string, nullable: true }, connected: { type: boolean } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/profile/name:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    put:
      operationId: setProfileName
      tags: [Profile]
      summary: Set the display name
      description: The name that people see when they have not saved the number. Needs a connection.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties: { name: { type: string, minLength: 1, maxLength: 100 } }
            example: { name: Harbour Clinic }
      responses:
        "200":
          description: It is changed, or will be as soon as WhatsApp allows.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "502": { $ref: "#/components/responses/Upstream" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/profile/status:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    put:
      operationId: setProfileStatus
      tags: [Profile]
      summary: Set the about text
      description: The line under the name on the profile. Needs a connection.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [status]
              properties: { status: { type: string, maxLength: 500 } }
            example: { status: "Open weekdays, 8 to 6" }
      responses:
        "200":
          description: It is changed, or will be as soon as WhatsApp allows.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "502": { $ref: "#/components/responses/Upstream" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/profile/picture:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    put:
      operationId: setProfilePicture
      tags: [Profile]
      summary: Set the picture
      description: Fetches an image and makes it the profile picture. Needs a connection.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [imageUrl]
              properties: { imageUrl: { type: string, minLength: 1, maxLength: 4096 } }
            example: { imageUrl: https://example.com/badge.png }
      responses:
        "200":
          description: It is changed, or will be as soon as WhatsApp allows.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "502": { $ref: "#/components/responses/Upstream" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: removeProfilePicture
      tags: [Profile]
      summary: Remove the picture
      description: Leaves the profile without a picture. Needs a connection.
      responses:
        "200":
          description: It is changed, or will be as soon as WhatsApp allows.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "502": { $ref: "#/components/responses/Upstream" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/behavior:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getBehavior
      tags: [Behavior]
      summary: Get behavior settings
      description: How the number shows presence, typing and read receipts.
      responses:
        "200":
          description: The settings.
          content:
            application/json:
              schema:
                type: object
                required: [success, behaviorSettings]
                properties:
                  success: { type: boolean }
                  behaviorSettings: { $ref: "#/components/schemas/BehaviorSettings" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updateBehavior
      tags: [Behavior]
      summary: Update behavior settings
      description: Changes the keys that the request carries, at once and without reconnecting.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/BehaviorUpdate" }
            example: { behaviorProfile: notification-balanced, notificationGraceMs: 8000 }
      responses:
        "200":
          description: The settings as they are now.
          content:
            application/json:
              schema:
                type: object
                required: [success, behaviorSettings, message]
                properties:
                  success: { type: boolean }
                  behaviorSettings: { $ref: "#/components/schemas/BehaviorSettings" }
                  message: { type: string }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/system/reload-behavior-from-disk:
    post:
      operationId: reloadBehavior
      tags: [Behavior]
      summary: Reload behavior from disk
      description:
        Applies edits to `instances.json` in the data directory. A file that cannot be read changes nothing. SIGHUP does the same when
        `WASUP_SIGHUP_BEHAVIOR_RELOAD` is set. Needs the operator's key.
      x-access: operator
      responses:
        "200":
          description: The outcome for each row.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, results]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  results:
                    type: array
                    items:
                      type: object
                      required: [id, ok]
                      properties:
                        id: { type: string, nullable: true }
                        ok: { type: boolean }
                        reason: { type: string }
        "400": { $ref: "#/components/responses/BadRequest" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/webhook:
    get:
      operationId: getDefaultWebhook
      tags: [Webhooks]
      summary: Get the default webhook
      description: The URL used by instances that have none of their own, from `DEFAULT_WEBHOOK_URL`.
      responses:
        "200":
          description: The default.
          content:
            application/json:
              schema:
                type: object
                required: [success, defaultWebhookUrl, message]
                properties:
                  success: { type: boolean }
                  defaultWebhookUrl: { type: string, nullable: true }
                  message: { type: string }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/webhook:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getWebhook
      tags: [Webhooks]
      summary: Get the instance webhook
      description: Where inbound messages are posted, as a `WebhookPayload`.
      responses:
        "200":
          description: The URLs.
          content: { application/json: { schema: { $ref: "#/components/schemas/WebhookConfig" } } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: setWebhook
      tags: [Webhooks]
      summary: Set the instance webhook
      description: Changes the keys that the request carries. Deliveries that are still waiting go to the new URL.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                webhookUrl:
                  type: string
                  nullable: true
                  maxLength: 2048
                  description: Where inbound messages are posted. Empty or null falls back to `DEFAULT_WEBHOOK_URL`.
                followRedirects: { $ref: "#/components/schemas/FollowRedirects" }
            example: { webhookUrl: https://bot.example.com/whatsapp }
      responses:
        "200":
          description: The URLs as they are now.
          content: { application/json: { schema: { $ref: "#/components/schemas/WebhookConfig" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/webhook/test:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: testWebhook
      tags: [Webhooks]
      summary: Test the instance webhook
      description: Posts one signed, made-up message and reports the answer. Nothing goes to WhatsApp.
      responses:
        "200":
          description: What happened. `success` is true if a real message would count as delivered.
          content:
            application/json:
              schema:
                type: object
                required: [success, webhookUrl, message]
                properties:
                  success: { type: boolean }
                  webhookUrl: { type: string }
                  message: { type: string }
                  responseStatus: { type: integer }
                  responseBody: { description: "The answer as JSON, or its first 500 characters." }
                  error: { type: string, description: "Why it failed, with the start of any answer." }
                  warning: { type: string, description: "What is amiss with a successful answer, with its start." }
                  reply: { type: string, description: The text that a customer would have been sent. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/webhook/secret:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getWebhookSecret
      tags: [Webhooks]
      summary: Get the signing secret
      description: Verifies the `webhook-signature` header with any Standard Webhooks library. Read-only keys are refused.
      x-scope: write
      responses:
        "200":
          description: The secret.
          content: { application/json: { schema: { $ref: "#/components/schemas/Secret" } } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/webhook/secret/rotate:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: rotateWebhookSecret
      tags: [Webhooks]
      summary: Rotate the signing secret
      description: Makes a new secret. For a day, requests are signed with the old one as well.
      responses:
        "200":
          description: The new secret.
          content: { application/json: { schema: { $ref: "#/components/schemas/Secret" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/subscriptions:
    get:
      operationId: listSubscriptions
      tags: [Subscriptions]
      summary: List subscriptions
      description: Every subscription that the key covers.
      responses:
        "200":
          description: The subscriptions.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, subscriptions]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  subscriptions: { type: array, items: { $ref: "#/components/schemas/Subscription" } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: createSubscription
      tags: [Subscriptions]
      summary: Create a subscription
      description: Posts each matching `Event` to a URL, signed and retried. Answers are not sent to the chat.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [url]
              properties:
                url: { type: string, minLength: 1, maxLength: 2048 }
                instanceId:
                  type: string
                  minLength: 1
                  maxLength: 64
                  description: Left out, it covers all of the tenant's instances.
                tenantId:
                  type: string
                  minLength: 1
                  maxLength: 64
                  description: The tenant that will own it. Only the operator may name one.
                events:
                  type: array
                  maxItems: 50
                  items: { $ref: "#/components/schemas/EventType" }
                  description: Empty means all of them.
                headers:
                  type: object
                  additionalProperties: { type: string, maxLength: 4096 }
                  description: Added to every request. Values read back as `***`, and writing `***` keeps one.
                  maxProperties: 20
                enabled: { type: boolean }
                includeRaw: { type: boolean, description: Add the whole message as `data.raw` to events that show one. }
                followRedirects: { $ref: "#/components/schemas/FollowRedirects" }
                format: { $ref: "#/components/schemas/SubscriptionFormat" }
                verifyToken: { $ref: "#/components/schemas/VerifyToken" }
            example: { url: https://crm.example.com/events, events: [message.received, message.status] }
      responses:
        "201":
          description: The subscription and its signing secret.
          content:
            application/json:
              schema:
                type: object
                required: [success, subscription, secret]
                properties:
                  success: { type: boolean }
                  subscription: { $ref: "#/components/schemas/Subscription" }
                  secret: { type: string }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/subscriptions/{subscriptionId}:
    parameters: [{ $ref: "#/components/parameters/subscriptionId" }]
    get:
      operationId: getSubscription
      tags: [Subscriptions]
      summary: Get a subscription
      description: Its URL, filter and headers.
      responses:
        "200":
          description: The subscription.
          content:
            application/json:
              schema:
                type: object
                required: [success, subscription]
                properties:
                  success: { type: boolean }
                  subscription: { $ref: "#/components/schemas/Subscription" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updateSubscription
      tags: [Subscriptions]
      summary: Update a subscription
      description: Changes the keys that the request carries and leaves the rest.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                url: { type: string, minLength: 1, maxLength: 2048 }
                events:
                  type: array
                  maxItems: 50
                  items: { $ref: "#/components/schemas/EventType" }
                  description: Empty means all of them.
                headers:
                  type: object
                  additionalProperties: { type: string, maxLength: 4096 }
                  description: Added to every request. Values read back as `***`, and writing `***` keeps one.
                  maxProperties: 20
                enabled: { type: boolean }
                includeRaw: { type: boolean, description: Add the whole message as `data.raw` to events that show one. }
                followRedirects: { $ref: "#/components/schemas/FollowRedirects" }
                format: { $ref: "#/components/schemas/SubscriptionFormat" }
                verifyToken: { $ref: "#/components/schemas/VerifyToken" }
            example: { enabled: false }
      responses:
        "200":
          description: The subscription as it is now.
          content:
            application/json:
              schema:
                type: object
                required: [success, subscription]
                properties:
                  success: { type: boolean }
                  subscription: { $ref: "#/components/schemas/Subscription" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: deleteSubscription
      tags: [Subscriptions]
      summary: Delete a subscription
      description: Removes it, with the deliveries that still wait for it.
      responses:
        "200":
          description: It is gone.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/subscriptions/{subscriptionId}/secret:
    parameters: [{ $ref: "#/components/parameters/subscriptionId" }]
    get:
      operationId: getSubscriptionSecret
      tags: [Subscriptions]
      summary: Get the signing secret
      description: Each subscription has its own. Read-only keys are refused.
      x-scope: write
      responses:
        "200":
          description: The secret.
          content: { application/json: { schema: { $ref: "#/components/schemas/Secret" } } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/subscriptions/{subscriptionId}/secret/rotate:
    parameters: [{ $ref: "#/components/parameters/subscriptionId" }]
    post:
      operationId: rotateSubscriptionSecret
      tags: [Subscriptions]
      summary: Rotate the signing secret
      description: Makes a new secret. For a day, requests are signed with the old one as well.
      responses:
        "200":
          description: The new secret.
          content: { application/json: { schema: { $ref: "#/components/schemas/Secret" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/ws-ticket:
    post:
      operationId: createWsTicket
      tags: [Subscriptions]
      summary: Get a WebSocket ticket
      description: A ticket opens `/ws?ticket=...` once, within 30 seconds, with the rights of the key that asked. It keeps the key out of browsers and URLs.
      x-scope: read
      responses:
        "200":
          description: The ticket.
          content:
            application/json:
              schema:
                type: object
                required: [success, ticket, expiresAt]
                properties:
                  success: { type: boolean }
                  ticket: { type: string }
                  expiresAt: { type: string, format: date-time }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/deliveries:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: listDeliveries
      tags: [Deliveries]
      summary: List deliveries
      description: Every webhook and subscription request of the instance with its tries, newest first.
      parameters:
        - name: state
          in: query
          description: "`dead` lists those that were given up."
          schema: { type: string, enum: [pending, delivered, dead] }
        - name: endpoint
          in: query
          description: "`instance`, `alert`, `chatwoot`, or the id of a subscription."
          schema: { type: string, minLength: 1, maxLength: 64 }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, deliveries, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  deliveries: { type: array, items: { $ref: "#/components/schemas/Delivery" } }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/deliveries/replay:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: replayDeadDeliveries
      tags: [Deliveries]
      summary: Replay dead deliveries
      description: Queues again every dead delivery that was created since a time.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [since]
              properties: { since: { type: string, format: date-time } }
            example: { since: 2027-03-01T00:00:00Z }
      responses:
        "200":
          description: How many were queued.
          content:
            application/json:
              schema:
                type: object
                required: [success, replayed]
                properties: { success: { type: boolean }, replayed: { type: integer } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/deliveries/{deliveryId}:
    parameters: [{ $ref: "#/components/parameters/instanceId" }, { $ref: "#/components/parameters/deliveryId" }]
    get:
      operationId: getDelivery
      tags: [Deliveries]
      summary: Get a delivery
      description: One delivery with its payload.
      responses:
        "200":
          description: The delivery.
          content:
            application/json:
              schema:
                type: object
                required: [success, delivery]
                properties:
                  success: { type: boolean }
                  delivery: { $ref: "#/components/schemas/DeliveryWithPayload" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/deliveries/{deliveryId}/replay:
    parameters: [{ $ref: "#/components/parameters/instanceId" }, { $ref: "#/components/parameters/deliveryId" }]
    post:
      operationId: replayDelivery
      tags: [Deliveries]
      summary: Replay a delivery
      description: Posts it again under the same `webhook-id`. A message that has had its reply gets no second one.
      responses:
        "200":
          description: It is queued.
          content:
            application/json:
              schema:
                type: object
                required: [success, delivery]
                properties: { success: { type: boolean }, delivery: { $ref: "#/components/schemas/Delivery" } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/health:
    get:
      operationId: getHealth
      tags: [System]
      summary: Check health
      description: Shows that the process is up. Needs no key, and so gives counts only.
      x-access: open
      security: []
      responses:
        "200":
          description: It is up.
          content:
            application/json:
              schema:
                type: object
                required: [status, uptime, instances]
                properties:
                  status: { type: string, description: Always `ok`. }
                  uptime: { type: number, description: Seconds since start. }
                  instances:
                    type: object
                    required: [total, connected]
                    properties: { total: { type: integer }, connected: { type: integer } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/status:
    get:
      operationId: getStatus
      tags: [System]
      summary: Get an overview
      description: One short row for each instance that the key covers.
      responses:
        "200":
          description: The overview.
          content:
            application/json:
              schema:
                type: object
                required: [success, instanceCount, instances]
                properties:
                  success: { type: boolean }
                  instanceCount: { type: integer }
                  instances:
                    type: array
                    items:
                      type: object
                      required: [id, name, status, phone]
                      properties:
                        id: { type: string }
                        name: { type: string }
                        status: { $ref: "#/components/schemas/ConnectionState" }
                        phone: { type: string, nullable: true }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/generate-api-key:
    post:
      operationId: generateApiKey
      tags: [System]
      summary: Generate a random key
      description: Returns a random value fit for `API_KEY`. It opens nothing until you set it there; `/api/keys` makes keys that work at once.
      x-scope: read
      responses:
        "200":
          description: The value.
          content:
            application/json:
              schema:
                type: object
                required: [success, apiKey, message]
                properties: { success: { type: boolean }, apiKey: { type: string }, message: { type: string } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/anti-ban:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getAntiBan
      tags: [Anti-ban]
      summary: Get the hour and day limits
      description: The limits on messages and chats, and how much of each is used.
      responses:
        "200":
          description: Limits and use.
          content:
            application/json:
              schema:
                type: object
                required: [success, settings, health]
                properties:
                  success: { type: boolean }
                  settings: { $ref: "#/components/schemas/AntiBanSettings" }
                  health: { $ref: "#/components/schemas/AntiBanHealth" }
                  inForce: { $ref: "#/components/schemas/Allowances" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updateAntiBan
      tags: [Anti-ban]
      summary: Set the hour and day limits
      description: Picks a preset, or sets single limits.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/AntiBanUpdate" }
            example: { preset: conservative }
      responses:
        "200":
          description: Limits and use as they are now.
          content:
            application/json:
              schema:
                type: object
                required: [success, settings, health]
                properties:
                  success: { type: boolean }
                  settings: { $ref: "#/components/schemas/AntiBanSettings" }
                  health: { $ref: "#/components/schemas/AntiBanHealth" }
                  inForce: { $ref: "#/components/schemas/Allowances" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/antiban-v2:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getAntibanStatus
      tags: [Anti-ban]
      summary: Get the state of every rule
      description: The configuration, and what each module has counted.
      responses:
        "200":
          description: The state.
          content:
            application/json:
              schema:
                type: object
                required: [success, antibanV2]
                properties:
                  success: { type: boolean }
                  antibanV2: { $ref: "#/components/schemas/AntibanStatus" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/antiban-v2/config:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getAntibanConfig
      tags: [Anti-ban]
      summary: Get the configuration
      description: The preset, its overrides and the module switches.
      responses:
        "200":
          description: The configuration.
          content:
            application/json:
              schema:
                type: object
                required: [success, config]
                properties: { success: { type: boolean }, config: { $ref: "#/components/schemas/AntibanConfig" } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updateAntibanConfig
      tags: [Anti-ban]
      summary: Update the configuration
      description: Changes the keys that the request carries, at once and without reconnecting.
      requestBody:
        content:
          application/json:
            schema: { $ref: "#/components/schemas/AntibanConfigUpdate" }
            example: { preset: conservative, modules: { presence: { timezone: Europe/Lisbon } } }
      responses:
        "200":
          description: The configuration as it is now.
          content:
            application/json:
              schema:
                type: object
                required: [success, config]
                properties: { success: { type: boolean }, config: { $ref: "#/components/schemas/AntibanConfig" } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/antiban-v2/health:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getAntibanHealth
      tags: [Anti-ban]
      summary: Get the risk
      description: An estimate from the disconnects and refused sends of the last hour.
      responses:
        "200":
          description: The risk.
          content:
            application/json:
              schema:
                type: object
                required: [success, health]
                properties: { success: { type: boolean }, health: { $ref: "#/components/schemas/AntibanHealth" } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/antiban-v2/warmup:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getWarmup
      tags: [Anti-ban]
      summary: Get the warm-up
      description: How far a new number is through its first seven days.
      responses:
        "200":
          description: The warm-up.
          content:
            application/json:
              schema:
                type: object
                required: [success, warmup]
                properties: { success: { type: boolean }, warmup: { $ref: "#/components/schemas/Warmup" } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/antiban-v2/lid-mappings:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getLidMappings
      tags: [Anti-ban]
      summary: List LID mappings
      description: The hidden ids that have been matched to phone numbers.
      parameters: [{ $ref: "#/components/parameters/limit" }, { $ref: "#/components/parameters/cursor" }]
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, mappings, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  mappings:
                    type: array
                    items:
                      type: object
                      required: [lid, phone]
                      properties: { lid: { type: string }, phone: { type: string } }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/antiban-v2/pause:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: pauseSending
      tags: [Anti-ban]
      summary: Pause sending
      description: Holds every outgoing message until `resume`, also across restarts. Receiving goes on.
      responses:
        "200":
          description: It is paused.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/antiban-v2/resume:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: resumeSending
      tags: [Anti-ban]
      summary: Resume sending
      description: Lifts a pause, whether it was asked for or came from a high risk.
      responses:
        "200":
          description: It may send again.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/antiban-v2/reset:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: resetAntiban
      tags: [Anti-ban]
      summary: Reset the counts
      description: Starts warm-up, rate history and health afresh, and lifts a pause. The browser description, LID mappings and a running timelock stay.
      responses:
        "200":
          description: It is reset.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/antiban-v2/dry-run:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: dryRun
      tags: [Anti-ban]
      summary: Ask whether a send would pass
      description: Runs the rules for one recipient, without sending or counting anything.
      x-scope: read
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [to]
              properties:
                to: { $ref: "#/components/schemas/PhoneInput" }
                message: { type: string, maxLength: 65536 }
            example: { to: "447700900123" }
      responses:
        "200":
          description: The verdict.
          content:
            application/json:
              schema:
                type: object
                required: [success, allowed, class, allowances]
                properties:
                  success: { type: boolean }
                  allowed: { type: boolean }
                  rule: { type: string, description: "The rule that holds it, or `disconnected`." }
                  reason: { type: string }
                  waitTime: { type: integer, description: Milliseconds until it could pass. }
                  retryAt: { type: string, format: date-time }
                  class: { type: string, enum: [answer, other], description: The allowance that it would draw on. }
                  allowances: { $ref: "#/components/schemas/Allowances" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/opt-outs:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: listOptOuts
      tags: [Opt-out]
      summary: List opt-outs
      description: Contacts to whom nothing is sent, except a webhook's answer to one of their own messages.
      parameters: [{ $ref: "#/components/parameters/limit" }, { $ref: "#/components/parameters/cursor" }]
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, optOuts, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  optOuts: { type: array, items: { $ref: "#/components/schemas/OptOut" } }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: addOptOut
      tags: [Opt-out]
      summary: Opt a contact out
      description: Adds a contact to the list. Safe to repeat.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [phone]
              properties: { phone: { $ref: "#/components/schemas/PhoneInput" } }
            example: { phone: "447700900123" }
      responses:
        "200":
          description: The entry.
          content:
            application/json:
              schema:
                type: object
                required: [success, optOut]
                properties: { success: { type: boolean }, optOut: { $ref: "#/components/schemas/OptOut" } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/opt-outs/settings:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getOptOutSettings
      tags: [Opt-out]
      summary: Get the keywords
      description: The words with which contacts opt out and back in.
      responses:
        "200":
          description: The settings.
          content:
            application/json:
              schema:
                type: object
                required: [success, settings]
                properties:
                  success: { type: boolean }
                  settings: { $ref: "#/components/schemas/OptOutSettings" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updateOptOutSettings
      tags: [Opt-out]
      summary: Update the keywords
      description: Changes the keys that the request carries and leaves the rest.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/OptOutSettingsUpdate" }
            example: { stopKeywords: [STOP, BAJA] }
      responses:
        "200":
          description: The settings as they are now.
          content:
            application/json:
              schema:
                type: object
                required: [success, settings]
                properties:
                  success: { type: boolean }
                  settings: { $ref: "#/components/schemas/OptOutSettings" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/opt-outs/{phone}:
    parameters: [{ $ref: "#/components/parameters/instanceId" }, { $ref: "#/components/parameters/phone" }]
    delete:
      operationId: removeOptOut
      tags: [Opt-out]
      summary: Opt a contact back in
      description: Takes a contact off the list.
      responses:
        "200":
          description: They can be written to again.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/storage/status:
    get:
      operationId: getStorageStatus
      tags: [Media]
      summary: Get the storage status
      description: "Where files are kept: in Azure Blob Storage, in S3, in the data directory, or nowhere."
      responses:
        "200":
          description: The status.
          content:
            application/json:
              schema:
                type: object
                required: [success, enabled, container, provider, reachable]
                properties:
                  success: { type: boolean }
                  enabled: { type: boolean }
                  container: { type: string }
                  provider: { type: string, enum: [local, azure, s3, off] }
                  reachable: { type: boolean, description: Whether the store answered just now. }
                  error: { type: string, description: Why it did not. }
                  warning: { type: string, description: Set when anyone can read the store. }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/upload:
    post:
      operationId: uploadMedia
      x-staff: true
      tags: [Media]
      summary: Upload a file
      description:
        Stores a file and returns a signed URL that works as `mediaUrl`. Use multipart for large files, which is streamed; a JSON body is held in memory,
        and may be up to 50 MiB.
      x-body-limit: 52428800
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [data]
              properties:
                data: { type: string, minLength: 1, description: "The file in base64, or a `data:` URL." }
                mimeType: { type: string, maxLength: 255 }
                fileName: { type: string, maxLength: 255 }
                instanceId:
                  type: string
                  minLength: 1
                  maxLength: 64
                  description: Keeps the file with this instance, and deletes it with it.
            example: { data: VGFibGUgZm9yIHR3bw==, mimeType: text/plain, fileName: booking.txt }
          multipart/form-data:
            schema:
              type: object
              required: [file]
              properties:
                mimeType: { type: string, maxLength: 255 }
                fileName: { type: string, maxLength: 255 }
                instanceId:
                  type: string
                  minLength: 1
                  maxLength: 64
                  description: Keeps the file with this instance, and deletes it with it.
                file: { type: string, format: binary }
      responses:
        "200":
          description: It is stored.
          content:
            application/json:
              schema:
                type: object
                required: [success, url, blobName, mimeType, size]
                properties:
                  success: { type: boolean }
                  url: { type: string }
                  blobName: { type: string }
                  mimeType: { type: string, description: "The type found in the bytes, where they tell." }
                  size: { type: integer }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "502":
          description: The store cannot be reached.
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "503":
          description: Storage is switched off.
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/me:
    get:
      operationId: getMe
      x-staff: true
      tags: [Keys]
      summary: Describe this key
      description: The role, limits and tenant of the key that asks. To a staff key the tenant's limits are null, and only its own numbers are counted.
      responses:
        "200":
          description: The caller.
          content:
            application/json:
              schema:
                type: object
                required: [success, role, name, readOnly, keyId, instanceId, instanceIds, expiresAt, tenant]
                properties:
                  success: { type: boolean }
                  role: { type: string, enum: [operator, tenant, instance, staff] }
                  name: { type: string }
                  instanceIds:
                    { type: array, nullable: true, items: { type: string }, description: The numbers of a staff key. }
                  readOnly: { type: boolean }
                  keyId: { type: string, nullable: true }
                  instanceId: { type: string, nullable: true }
                  expiresAt: { type: string, nullable: true, format: date-time }
                  tenant: { $ref: "#/components/schemas/Tenant" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/tenants:
    get:
      operationId: listTenants
      tags: [Tenants]
      summary: List tenants
      description: Oldest first. The operator's own instances belong to `default`. Needs the operator's key.
      x-access: operator
      parameters: [{ $ref: "#/components/parameters/limit" }, { $ref: "#/components/parameters/cursor" }]
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, tenants, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  tenants: { type: array, items: { $ref: "#/components/schemas/Tenant" } }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: createTenant
      tags: [Tenants]
      summary: Create a tenant
      description: Makes a tenant and its first key. Needs the operator's key.
      x-access: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: { type: string, minLength: 1, maxLength: 200 }
                maxInstances:
                  type: integer
                  nullable: true
                  minimum: 0
                  maximum: 2147483647
                  description: How many instances it may have. Null is no limit.
                maxMessagesPerMonth:
                  type: integer
                  nullable: true
                  minimum: 0
                  maximum: 2147483647
                  description: How many messages it may send in a UTC month. Null is no limit.
            example: { name: Harbour Clinic, maxInstances: 3 }
      responses:
        "201":
          description: The tenant and its key.
          content:
            application/json:
              schema:
                type: object
                required: [success, tenant, apiKey]
                properties:
                  success: { type: boolean }
                  tenant: { $ref: "#/components/schemas/Tenant" }
                  apiKey: { type: string, description: The key itself. It cannot be read again. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/tenants/{tenantId}:
    parameters: [{ $ref: "#/components/parameters/tenantId" }]
    get:
      operationId: getTenant
      tags: [Tenants]
      summary: Get a tenant
      description: Its quotas and how many instances it has. Needs the operator's key.
      x-access: operator
      responses:
        "200":
          description: The tenant.
          content:
            application/json:
              schema:
                type: object
                required: [success, tenant]
                properties: { success: { type: boolean }, tenant: { $ref: "#/components/schemas/Tenant" } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updateTenant
      tags: [Tenants]
      summary: Update or suspend a tenant
      description: Changes the keys that the request carries and leaves the rest. Needs the operator's key.
      x-access: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                name: { type: string, minLength: 1, maxLength: 200 }
                maxInstances:
                  type: integer
                  nullable: true
                  minimum: 0
                  maximum: 2147483647
                  description: How many instances it may have. Null is no limit.
                maxMessagesPerMonth:
                  type: integer
                  nullable: true
                  minimum: 0
                  maximum: 2147483647
                  description: How many messages it may send in a UTC month. Null is no limit.
                suspended:
                  type: boolean
                  description: Its keys are refused and its sends wait. Its numbers stay linked and go on receiving.
            example: { maxMessagesPerMonth: 20000 }
      responses:
        "200":
          description: The tenant as it is now.
          content:
            application/json:
              schema:
                type: object
                required: [success, tenant]
                properties: { success: { type: boolean }, tenant: { $ref: "#/components/schemas/Tenant" } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: deleteTenant
      tags: [Tenants]
      summary: Delete a tenant
      description: Unlinks its numbers and removes all its data for good. Needs the operator's key.
      x-access: operator
      responses:
        "200":
          description: It is gone.
          content: { application/json: { schema: { $ref: "#/components/schemas/Deleted" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/usage:
    get:
      operationId: getUsage
      tags: [Tenants]
      summary: Get usage
      description: Messages by tenant and UTC day, for up to 366 days. Keys for one instance are refused.
      x-access: tenant
      parameters:
        - name: tenantId
          in: query
          description: "For the operator: only this tenant. Other keys always get their own."
          schema: { type: string, minLength: 1, maxLength: 64 }
        - name: instanceId
          in: query
          description: Only this instance.
          schema: { type: string, minLength: 1, maxLength: 64 }
        - name: from
          in: query
          description: The first day. The start of the month when left out.
          schema: { type: string, format: date }
        - name: to
          in: query
          description: The last day. Today when left out.
          schema: { type: string, format: date }
      responses:
        "200":
          description: The counts.
          content:
            application/json:
              schema:
                type: object
                required: [success, from, to, usage, totals]
                properties:
                  success: { type: boolean }
                  from: { type: string, format: date }
                  to: { type: string, format: date }
                  usage:
                    type: array
                    items:
                      type: object
                      required: [tenantId, day, sent, received, activeInstances]
                      properties:
                        tenantId: { type: string }
                        day: { type: string, format: date }
                        sent: { type: integer }
                        received: { type: integer }
                        activeInstances:
                          type: integer
                          description: How many instances sent or received that day.
                  totals:
                    type: object
                    required: [sent, received]
                    properties: { sent: { type: integer }, received: { type: integer } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/usage/monthly:
    get:
      operationId: getMonthlyUsage
      tags: [Tenants]
      summary: Get a month's usage, for billing
      description: >-
        Messages of one UTC month by tenant and number, busiest first, with each tenant's quota. Numbers that have since been deleted are included.
        Keys for one instance are refused.
      x-access: tenant
      parameters:
        - name: month
          in: query
          description: As YYYY-MM. The present month when left out.
          schema: { type: string, maxLength: 32, example: 2027-03 }
        - name: tenantId
          in: query
          description: "For the operator: only this tenant. Other keys always get their own."
          schema: { type: string, minLength: 1, maxLength: 64 }
      responses:
        "200":
          description: The month.
          content:
            application/json:
              schema:
                type: object
                required: [success, month, tenants, totals]
                properties:
                  success: { type: boolean }
                  month: { type: string }
                  tenants: { type: array, items: { $ref: "#/components/schemas/TenantMonth" } }
                  totals:
                    type: object
                    required: [sent, received]
                    properties: { sent: { type: integer }, received: { type: integer } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/usage/monthly.csv:
    get:
      operationId: exportMonthlyUsage
      tags: [Tenants]
      summary: Download a month's usage as CSV
      description: >-
        The same month, with a line for each number. A text that a spreadsheet would take for a formula gets an apostrophe in front.
        Keys for one instance are refused.
      x-access: tenant
      parameters:
        - name: month
          in: query
          description: As YYYY-MM. The present month when left out.
          schema: { type: string, maxLength: 32, example: 2027-03 }
        - name: tenantId
          in: query
          description: "For the operator: only this tenant. Other keys always get their own."
          schema: { type: string, minLength: 1, maxLength: 64 }
      responses:
        "200": { description: The month in UTF-8., content: { text/csv: { schema: { type: string } } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/usage/at-quota:
    get:
      operationId: listTenantsAtQuota
      tags: [Tenants]
      summary: List the tenants that have used their quota
      description: They can send nothing more this month. Any key may ask, and all but the operator's learn only of their own tenant.
      x-staff: true
      responses:
        "200":
          description: The tenants, by name.
          content:
            application/json:
              schema:
                type: object
                required: [success, tenants]
                properties:
                  success: { type: boolean }
                  tenants:
                    type: array
                    items:
                      type: object
                      required: [id, name]
                      properties: { id: { type: string }, name: { type: string } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/keys:
    get:
      operationId: listKeys
      tags: [Keys]
      summary: List keys
      description: Newest first, revoked ones included. Keys for one instance are refused.
      x-access: tenant
      parameters:
        - name: tenantId
          in: query
          description: "For the operator: only this tenant. Other keys always get their own."
          schema: { type: string, minLength: 1, maxLength: 64 }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, keys, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  keys: { type: array, items: { $ref: "#/components/schemas/ApiKey" } }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: createKey
      tags: [Keys]
      summary: Create a key
      description: A key for a tenant or for one instance. Only its hash is stored. Keys for one instance are refused.
      x-access: tenant
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                name: { type: string, minLength: 1, maxLength: 200 }
                tenantId:
                  type: string
                  minLength: 1
                  maxLength: 64
                  description: Only the operator may name one.
                instanceId:
                  type: string
                  minLength: 1
                  maxLength: 64
                  description: Limits the key to this instance.
                readOnly: { type: boolean }
                expiresAt: { type: string, format: date-time }
            example: { name: Dashboard, readOnly: true }
      responses:
        "201":
          description: The new key.
          content:
            application/json:
              schema:
                type: object
                required: [success, key, apiKey]
                properties:
                  success: { type: boolean }
                  key: { $ref: "#/components/schemas/ApiKey" }
                  apiKey: { type: string, description: The key itself. It cannot be read again. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/keys/{keyId}:
    parameters: [{ $ref: "#/components/parameters/keyId" }]
    delete:
      operationId: revokeKey
      tags: [Keys]
      summary: Revoke a key
      description: Takes effect at once, and closes its open WebSockets. Keys for one instance are refused.
      x-access: tenant
      responses:
        "200":
          description: The revoked key.
          content:
            application/json:
              schema:
                type: object
                required: [success, key]
                properties: { success: { type: boolean }, key: { $ref: "#/components/schemas/ApiKey" } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/staff:
    post:
      operationId: inviteStaff
      tags: [Staff]
      summary: Invite a person
      description: "Makes a staff key and a link that hands it over once. The key is listed and revoked like any other, under `/api/keys`."
      x-access: tenant
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name, instanceIds]
              properties:
                name:
                  {
                    type: string,
                    minLength: 1,
                    maxLength: 200,
                    description: "The person's name, which colleagues see.",
                  }
                instanceIds:
                  type: array
                  description: The numbers whose chats they may read and answer, all of one tenant.
                  minItems: 1
                  maxItems: 500
                  items: { type: string, minLength: 1, maxLength: 64 }
                readOnly: { type: boolean }
                expiresAt: { type: string, format: date-time, description: When the key ends. }
            example: { name: Ana, instanceIds: [bookings] }
      responses:
        "201":
          description: The key and its invitation.
          content:
            application/json:
              schema:
                type: object
                required: [success, key, invitation]
                properties:
                  success: { type: boolean }
                  key: { $ref: "#/components/schemas/ApiKey" }
                  invitation: { $ref: "#/components/schemas/Invitation" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/staff/{keyId}:
    parameters:
      - { $ref: "#/components/parameters/keyId" }
    put:
      operationId: updateStaff
      tags: [Staff]
      summary: Change a person's name or numbers
      description: "Takes effect with their next request. Messages that they have sent keep the name of that time."
      x-access: tenant
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                name:
                  {
                    type: string,
                    minLength: 1,
                    maxLength: 200,
                    description: "The person's name, which colleagues see.",
                  }
                instanceIds:
                  type: array
                  description: The numbers whose chats they may read and answer, all of one tenant.
                  minItems: 1
                  maxItems: 500
                  items: { type: string, minLength: 1, maxLength: 64 }
            example: { instanceIds: [bookings, shop] }
      responses:
        "200":
          description: The key.
          content:
            application/json:
              schema:
                type: object
                required: [success, key]
                properties:
                  success: { type: boolean }
                  key: { $ref: "#/components/schemas/ApiKey" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/staff/{keyId}/invitation:
    parameters:
      - { $ref: "#/components/parameters/keyId" }
    post:
      operationId: inviteStaffAgain
      tags: [Staff]
      summary: Invite a person again
      description: "For a lost link or device. An earlier link stops working at once, and the earlier secret when the new link is accepted."
      x-access: tenant
      responses:
        "201":
          description: The key and its new invitation.
          content:
            application/json:
              schema:
                type: object
                required: [success, key, invitation]
                properties:
                  success: { type: boolean }
                  key: { $ref: "#/components/schemas/ApiKey" }
                  invitation: { $ref: "#/components/schemas/Invitation" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/invitations/accept:
    post:
      operationId: acceptInvitation
      tags: [Staff]
      summary: Accept an invitation
      description: "The console calls this for whoever opens the link. An invitation that is used, withdrawn or expired gives 410."
      x-access: open
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [token]
              properties:
                token:
                  {
                    type: string,
                    minLength: 1,
                    maxLength: 128,
                    description: "What follows `#invitation=` in the link.",
                  }
            example: { token: inv_0123456789abcdef }
      responses:
        "200":
          description: The key.
          content:
            application/json:
              schema:
                type: object
                required: [success, key, apiKey]
                properties:
                  success: { type: boolean }
                  key: { $ref: "#/components/schemas/ApiKey" }
                  apiKey: { type: string, description: The key itself. It cannot be read again. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/inbox:
    get:
      operationId: listInbox
      tags: [Staff]
      summary: List the chats of all numbers
      description: "The latest conversation first. With `filter=waiting`, the longest wait first."
      x-staff: true
      parameters:
        - name: filter
          in: query
          description: Only chats that wait for a person, that are assigned to this key, or that have something unread.
          schema: { type: string, enum: [waiting, mine, unread] }
        - name: q
          in: query
          description: Only those whose name or number holds this, whatever its case and accents.
          schema: { type: string, maxLength: 256 }
        - { $ref: "#/components/parameters/inboxTenant" }
        - { $ref: "#/components/parameters/inboxInstance" }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, chats, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  chats: { type: array, items: { $ref: "#/components/schemas/Chat" } }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/inbox/counts:
    get:
      operationId: countInbox
      tags: [Staff]
      summary: Count waiting, own and unread chats
      description: "In all, and for each number that has any."
      x-staff: true
      parameters:
        - { $ref: "#/components/parameters/inboxTenant" }
        - { $ref: "#/components/parameters/inboxInstance" }
      responses:
        "200":
          description: The counts.
          content:
            application/json:
              schema:
                type: object
                required: [success, waiting, mine, unread, instances]
                properties:
                  success: { type: boolean }
                  waiting: { type: integer }
                  mine: { type: integer }
                  unread: { type: integer }
                  instances: { type: array, items: { $ref: "#/components/schemas/InboxCounts" } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/inbox/numbers:
    get:
      operationId: listInboxNumbers
      tags: [Staff]
      summary: List numbers without their settings
      description: "The numbers that the key covers, oldest first. A staff key's WebSocket describes them in the same way."
      x-staff: true
      responses:
        "200":
          description: The numbers.
          content:
            application/json:
              schema:
                type: object
                required: [success, instances]
                properties:
                  success: { type: boolean }
                  instances: { type: array, items: { $ref: "#/components/schemas/InstanceSummary" } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/staff:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
    get:
      operationId: listAssignees
      tags: [Staff]
      summary: List who can be given a chat
      description: "The people whose staff keys can answer on this number, by name."
      x-staff: true
      responses:
        "200":
          description: The people.
          content:
            application/json:
              schema:
                type: object
                required: [success, staff]
                properties:
                  success: { type: boolean }
                  staff: { type: array, items: { $ref: "#/components/schemas/Person" } }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/chats/{chatId}/assignee:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/chatId" }
    put:
      operationId: assignChat
      tags: [Staff]
      summary: Assign a chat
      description: "Starts a handoff if there is none, and lasts until that ends. Null takes the name off and leaves the handoff."
      x-staff: true
      parameters: [{ $ref: "#/components/parameters/byPerson" }]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [keyId]
              properties:
                keyId:
                  {
                    type: string,
                    nullable: true,
                    maxLength: 64,
                    description: A staff key that can answer on this number.,
                  }
            example: { keyId: key_0123456789abcdef0123 }
      responses:
        "200":
          description: Who has the chat now.
          content:
            application/json:
              schema:
                type: object
                required: [success, chatJid, assignee]
                properties:
                  success: { type: boolean }
                  chatJid: { type: string }
                  assignee: { $ref: "#/components/schemas/Assignee" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/audit:
    get:
      operationId: listAudit
      tags: [Keys]
      summary: Read the audit log
      description: Who changed what, newest first. Sends are in the message history instead. Keys for one instance are refused.
      x-access: tenant
      parameters:
        - name: tenantId
          in: query
          description: "For the operator: only this tenant. Other keys always get their own."
          schema: { type: string, minLength: 1, maxLength: 64 }
        - name: instanceId
          in: query
          description: Only this instance.
          schema: { type: string, minLength: 1, maxLength: 64 }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, entries, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  entries: { type: array, items: { $ref: "#/components/schemas/AuditEntry" } }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/ready:
    get:
      operationId: getReady
      tags: [System]
      summary: Check readiness
      description: "For load balancers: 503 while the gateway cannot write to its database."
      x-access: open
      security: []
      responses:
        "200":
          description: It can take requests.
          content:
            application/json:
              schema:
                type: object
                required: [success, ready]
                properties: { success: { type: boolean }, ready: { type: boolean } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /metrics:
    get:
      operationId: getMetrics
      tags: [System]
      summary: Get metrics
      description: Counters and gauges of the whole deployment, for Prometheus. Needs the operator's key.
      x-access: operator
      responses:
        "200": { description: The Prometheus text format., content: { text/plain: { schema: { type: string } } } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/system/settings:
    get:
      operationId: getSystemSettings
      tags: [System]
      summary: Get runtime settings
      description: What the operator can change without a restart. Needs the operator's key.
      x-access: operator
      responses:
        "200":
          description: The settings.
          content:
            application/json:
              schema:
                type: object
                required: [success, settings]
                properties:
                  success: { type: boolean }
                  settings: { $ref: "#/components/schemas/SystemSettings" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updateSystemSettings
      tags: [System]
      summary: Update runtime settings
      description: Changes the keys that the request carries and leaves the rest. Needs the operator's key.
      x-access: operator
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/SystemSettingsUpdate" }
            example: { retention: { mediaDays: 90 } }
      responses:
        "200":
          description: The settings as they are now.
          content:
            application/json:
              schema:
                type: object
                required: [success, settings]
                properties:
                  success: { type: boolean }
                  settings: { $ref: "#/components/schemas/SystemSettings" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /docs/reveal-key:
    post:
      operationId: revealKey
      tags: [System]
      summary: Reveal the operator's key
      description: Serves the form on the docs page. Off unless `DOCS_REVEAL_PASSWORD` is set, and wrong tries are rate-limited.
      x-access: open
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [password]
              properties: { password: { type: string, minLength: 1, maxLength: 1024 } }
            example: { password: the value of DOCS_REVEAL_PASSWORD }
      responses:
        "200":
          description: The key.
          content:
            application/json:
              schema:
                type: object
                required: [success, apiKey]
                properties: { success: { type: boolean }, apiKey: { type: string } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401":
          description: The password is wrong.
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "403":
          description: No password is set, so the key is never revealed.
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/overview:
    get:
      operationId: getOverview
      tags: [Instances]
      summary: Get today's figures for every instance
      description: Traffic of the current UTC day, webhook trouble and queue depth, for each instance that the key covers, oldest first.
      responses:
        "200":
          description: The figures.
          content:
            application/json:
              schema:
                type: object
                required: [success, day, instances]
                properties:
                  success: { type: boolean }
                  day: { type: string, description: The UTC day as YYYY-MM-DD. }
                  instances: { type: array, items: { $ref: "#/components/schemas/InstanceFigures" } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/link-url:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: createLinkUrl
      tags: [Link page]
      summary: Make a link for a customer
      description:
        Whoever opens the address can link a phone to this instance and do nothing else. It works until it expires or the instance has been linked. Earlier
        links stay valid. A linked instance is refused.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                phone: { $ref: "#/components/schemas/PhoneInput" }
                expiresInMinutes: { type: integer, minimum: 1, maximum: 10080, description: One day by default. }
            examples:
              Any phone, by QR or code:
                value: { expiresInMinutes: 60 }
              One number only, by code:
                value: { phone: "447700900001" }
      responses:
        "201":
          description: The address.
          content:
            application/json:
              schema:
                type: object
                required: [success, linkUrl, expiresAt]
                properties:
                  success: { type: boolean }
                  linkUrl: { type: string }
                  expiresAt: { type: string, format: date-time }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/link:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getLinkProgress
      tags: [Link page]
      summary: See how far a link has got
      description: Serves the link page. A wrong token and an unknown instance are both 404 and count as a failed login. An expired or used link is 410.
      x-access: open
      security: []
      parameters: [{ $ref: "#/components/parameters/linkToken" }]
      responses:
        "200":
          description: The state, with the current code or QR.
          content: { application/json: { schema: { $ref: "#/components/schemas/LinkAnswer" } } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: startLinking
      tags: [Link page]
      summary: Get a code or QR with a link
      description:
        Starts pairing, by code for the link's number or for `phone`, and otherwise by QR. An instance takes 12 of these requests in 10 minutes. A linked
        instance is refused.
      x-access: open
      security: []
      parameters: [{ $ref: "#/components/parameters/linkToken" }]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                phone: { $ref: "#/components/schemas/PhoneInput" }
            example: { phone: "447700900001" }
      responses:
        "200":
          description: The state, with the new code or QR.
          content: { application/json: { schema: { $ref: "#/components/schemas/LinkAnswer" } } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/link/branding:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getLinkBranding
      tags: [Link page]
      summary: Get the brand that a link shows
      description: Serves the link page. Without a name in the branding it gives the tenant's own, and none for the default tenant. It also answers for an expired or used link, so that the page can say so in the tenant's language.
      x-access: open
      security: []
      parameters: [{ $ref: "#/components/parameters/linkToken" }]
      responses:
        "200":
          description: The branding.
          content: { application/json: { schema: { $ref: "#/components/schemas/BrandingAnswer" } } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/me/branding:
    get:
      operationId: getOwnBranding
      tags: [Link page]
      summary: Get the brand that this key's console shows
      description: Any key may ask. Without a name in the branding it gives the tenant's own, and none for the default tenant.
      x-staff: true
      responses:
        "200":
          description: The branding.
          content: { application/json: { schema: { $ref: "#/components/schemas/BrandingAnswer" } } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/branding:
    get:
      operationId: getBranding
      tags: [Link page]
      summary: Get a tenant's branding
      description: The name, logo, colour, language and return address of the tenant's link pages.
      x-access: tenant
      parameters:
        - {
            name: tenantId,
            in: query,
            description: Only the operator may name another tenant.,
            schema: { type: string, minLength: 1, maxLength: 64 },
          }
      responses:
        "200":
          description: The branding.
          content: { application/json: { schema: { $ref: "#/components/schemas/BrandingAnswer" } } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updateBranding
      tags: [Link page]
      summary: Change a tenant's branding
      description: A field that is left out stays as it is, and null clears it.
      x-access: tenant
      parameters:
        - {
            name: tenantId,
            in: query,
            description: Only the operator may name another tenant.,
            schema: { type: string, minLength: 1, maxLength: 64 },
          }
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                name: { type: string, nullable: true, maxLength: 100 }
                logo:
                  {
                    type: string,
                    nullable: true,
                    maxLength: 140000,
                    description: "A base64 data URL of a PNG, JPEG or WebP image of up to 100 KB.",
                  }
                color: { type: string, nullable: true, pattern: "^#[0-9a-fA-F]{6}$", description: "As #rrggbb." }
                language: { $ref: "#/components/schemas/LinkLanguage" }
                returnUrl:
                  type: string
                  nullable: true
                  maxLength: 2048
                  description: An http or https address without a password, to which the link page offers the way back. The page adds `instanceId` and `linked` to its query.
            example: { name: Harbour Clinic, color: "#1d4ed8" }
      responses:
        "200":
          description: The branding as it is now.
          content: { application/json: { schema: { $ref: "#/components/schemas/BrandingAnswer" } } }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/cluster:
    get:
      operationId: getCluster
      tags: [System]
      summary: List the nodes and what they own
      description: The live nodes of a cluster, each with the instances it runs. A gateway that runs alone lists none.
      x-access: operator
      responses:
        "200":
          description: The nodes.
          content:
            application/json:
              schema:
                type: object
                required: [success, clustered, nodes, unowned]
                properties:
                  success: { type: boolean }
                  clustered: { type: boolean }
                  nodes:
                    type: array
                    items:
                      type: object
                      required: [id, url, draining, capacity, instances, seenAt]
                      properties:
                        id: { type: string, description: New at every start. }
                        url: { type: string }
                        draining: { type: boolean }
                        capacity: { type: integer }
                        instances: { type: array, items: { type: string } }
                        seenAt: { type: string, format: date-time }
                  unowned:
                    {
                      type: array,
                      items: { type: string },
                      description: "Instances that are between nodes, or for which no node has room.",
                    }
              example:
                success: true
                clustered: true
                nodes:
                  [
                    {
                      id: node_5f1c0a7be2d94c3a8e10,
                      url: "http://node-1.example.com:3000",
                      draining: false,
                      capacity: 1000,
                      instances: [front-desk],
                      seenAt: "2026-03-02T09:15:00.000Z",
                    },
                  ]
                unowned: []
        4XX: { $ref: "#/components/responses/Refused" }
  /api/cluster/rebalance:
    post:
      operationId: rebalanceCluster
      tags: [System]
      summary: Even out the nodes
      description: Each node above its share hands over one instance every ten seconds. Every move is a new login to WhatsApp.
      x-access: operator
      responses:
        "200":
          description: The moves have begun.
          content:
            application/json:
              schema:
                type: object
                required: [success, message]
                properties: { success: { type: boolean }, message: { type: string } }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/send/album:
    parameters:
      - $ref: "#/components/parameters/instanceId"
    post:
      operationId: sendAlbum
      tags:
        - Messaging
      summary: Send an album
      description:
        Queues an album and then each of its items, every one a message of its own for pacing and quotas. Cancelling the album cancels its items. If the
        request fails part way, repeat it under the same `Idempotency-Key` to queue the rest.
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/byPerson"
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required:
                - to
                - items
              properties:
                to:
                  $ref: "#/components/schemas/PhoneInput"
                items:
                  type: array
                  minItems: 2
                  maxItems: 30
                  items:
                    type: object
                    properties:
                      messageType:
                        type: string
                        enum:
                          - image
                          - video
                        description: "`image` when left out."
                      mediaUrl:
                        type: string
                        maxLength: 4096
                        description: Where to fetch the file, such as a URL from `/api/upload`.
                      mediaBase64:
                        $ref: "#/components/schemas/MediaBase64"
                      message:
                        type: string
                        maxLength: 65536
                        description: The caption.
                quotedId:
                  type: string
                  maxLength: 128
                  description: A stored message of the same chat to quote.
                priority: { $ref: "#/components/schemas/Priority" }
                sendAt:
                  type: string
                  format: date-time
                  description: Queue the message for this time.
                expiresAt:
                  type: string
                  format: date-time
                  description: Fail a queued message that has not gone by this time.
            example:
              to: "447700900123"
              items:
                - mediaUrl: https://example.com/front.jpg
                  message: The flat
                - messageType: video
                  mediaUrl: https://example.com/tour.mp4
      responses:
        "202":
          description: It is in the queue.
          content:
            application/json:
              schema:
                type: object
                required:
                  - success
                  - status
                  - messageId
                  - itemIds
                properties:
                  success:
                    type: boolean
                  status:
                    type: string
                    enum:
                      - queued
                  messageId:
                    type: string
                    description: The album itself.
                  itemIds:
                    type: array
                    items:
                      type: string
        "400":
          $ref: "#/components/responses/BadRequest"
        "404":
          $ref: "#/components/responses/NotFound"
        "422":
          $ref: "#/components/responses/KeyReused"
        "502":
          $ref: "#/components/responses/Upstream"
        "503":
          $ref: "#/components/responses/Unavailable"
        4XX:
          $ref: "#/components/responses/Refused"
      x-body-limit: 25165824
  /api/instances/{instanceId}/send/raw:
    parameters:
      - $ref: "#/components/parameters/instanceId"
    post:
      operationId: sendRaw
      tags:
        - Messaging
      summary: Send a raw WhatsApp message
      description:
        For kinds that have no fields of their own, such as orders, payment requests, shops, collections and live locations. The message is checked against
        WhatsApp's protobuf, and passes the same gate as any other. Unknown fields, and protocol and key-distribution messages, are refused.
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/byPerson"
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required:
                - to
                - message
              properties:
                to:
                  $ref: "#/components/schemas/PhoneInput"
                message:
                  type: object
                  additionalProperties: true
                  description: A protobuf `Message` as JSON, up to 64 KiB once encoded. Bytes are base64, and enums are names or numbers.
                quotedId:
                  type: string
                  maxLength: 128
                  description: A stored message of the same chat to quote.
                typingSimulation:
                  type: boolean
                  description: Overrides the instance setting for this message.
                delayEnabled:
                  type: boolean
                  description: Overrides the instance setting for this message.
                queue:
                  type: boolean
                  description: Answer 202 at once, and send when pacing and the connection allow.
                priority: { $ref: "#/components/schemas/Priority" }
                sendAt:
                  type: string
                  format: date-time
                  description: Queue the message for this time.
                expiresAt:
                  type: string
                  format: date-time
                  description: Fail a queued message that has not gone by this time.
            example:
              to: "447700900123"
              message:
                orderMessage:
                  orderId: "81"
                  itemCount: 2
                  status: ACCEPTED
                  message: Thank you
                  totalAmount1000: "24500"
                  totalCurrencyCode: GBP
      responses:
        "200":
          description: "It was sent or refused: check the body. A refusal that time will lift has a `Retry-After` header."
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "202":
          description: It is in the queue.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "400":
          $ref: "#/components/responses/BadRequest"
        "403":
          description: The key may not send; or, with `refusalStatus` at 429, it was refused and waiting will not help.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "404":
          $ref: "#/components/responses/NotFound"
        "422":
          $ref: "#/components/responses/KeyReused"
        "429":
          description: A rate limit or quota is reached; or, with `refusalStatus` at 429, pacing refused it.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "502":
          $ref: "#/components/responses/Upstream"
        "503":
          $ref: "#/components/responses/Unavailable"
        4XX:
          $ref: "#/components/responses/Refused"
  /api/instances/{instanceId}/stories:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
    post:
      operationId: postStory
      tags:
        - Messaging
      summary: Post a story
      description: Posts a story to the people in `audience`, leaving out those who have opted out by the time it goes. It counts as one message.
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/byPerson"
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required:
                - audience
              properties:
                audience:
                  type: array
                  minItems: 1
                  maxItems: 256
                  items:
                    $ref: "#/components/schemas/PhoneInput"
                messageType:
                  type: string
                  enum:
                    - text
                    - image
                    - video
                    - audio
                  description: "`text` when left out."
                message:
                  type: string
                  maxLength: 700
                  description: The text, or the caption of a file. Beside audio it follows as a story of its own.
                mediaUrl:
                  type: string
                  maxLength: 4096
                  description: Where to fetch the file, such as a URL from `/api/upload`.
                mediaBase64:
                  $ref: "#/components/schemas/MediaBase64"
                linkPreview:
                  type: boolean
                  description: Fetch the text's first link and show its title and picture. It takes up to 5 seconds, and the text goes without a preview if it fails.
                backgroundColor:
                  type: string
                  pattern: ^#[0-9a-fA-F]{6}$
                  description: For a text, such as `#1f6f5c`.
                font:
                  type: integer
                  enum:
                    - 0
                    - 1
                    - 2
                    - 6
                    - 7
                    - 8
                    - 9
                    - 10
                  description: "For a text: 0 and 1 system, 2 script, 6 bold, 7 Morning Breeze, 8 Calistoga, 9 Exo 2, 10 Courier Prime."
                queue:
                  type: boolean
                  description: Answer 202 at once, and send when pacing and the connection allow.
                priority: { $ref: "#/components/schemas/Priority" }
                sendAt:
                  type: string
                  format: date-time
                  description: Queue the message for this time.
                expiresAt:
                  type: string
                  format: date-time
                  description: Fail a queued message that has not gone by this time.
            example:
              audience:
                - "447700900123"
              message: Open late tonight
              backgroundColor: "#1f6f5c"
              font: 6
      responses:
        "200":
          description: "It was sent or refused: check the body. A refusal that time will lift has a `Retry-After` header."
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "202":
          description: It is in the queue.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "400":
          $ref: "#/components/responses/BadRequest"
        "403":
          description: The key may not send; or, with `refusalStatus` at 429, it was refused and waiting will not help.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "404":
          $ref: "#/components/responses/NotFound"
        "422":
          $ref: "#/components/responses/KeyReused"
        "429":
          description: A rate limit or quota is reached; or, with `refusalStatus` at 429, pacing refused it.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "502":
          $ref: "#/components/responses/Upstream"
        "503":
          $ref: "#/components/responses/Unavailable"
        4XX:
          $ref: "#/components/responses/Refused"
      x-body-limit: 25165824
    get:
      operationId: listStories
      tags: [Archive]
      summary: List stories
      description: Status updates of contacts and of the account, newest first. They stay after WhatsApp's 24 hours.
      parameters:
        - name: q
          in: query
          description:
            Text to search for. Every word must begin a word of the message; Chinese, Japanese, Korean and Thai match anywhere. Case and accents are ignored,
            and no character is an operator.
          schema: { type: string, maxLength: 256 }
        - name: sender
          in: query
          description: Only what this phone number or JID wrote.
          schema: { type: string, minLength: 1, maxLength: 128 }
        - name: since
          in: query
          description: Only those strictly later than this.
          schema: { type: string, format: date-time }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, stories, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  stories:
                    type: array
                    items: { $ref: "#/components/schemas/Message" }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/messages/{messageId}/forward:
    parameters:
      - $ref: "#/components/parameters/instanceId"
      - $ref: "#/components/parameters/messageId"
    post:
      operationId: forwardMessage
      tags:
        - Messaging
      summary: Forward a message
      description:
        Forwards a stored text, file, location, contact or product. A file is not uploaded again, so it opens only while WhatsApp still holds it. View-once
        messages are refused.
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/byPerson"
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              description: "`chat` is needed only when several chats have a message with this id."
              required:
                - to
              properties:
                to:
                  $ref: "#/components/schemas/PhoneInput"
                chat:
                  $ref: "#/components/schemas/PhoneInput"
                queue:
                  type: boolean
                  description: Answer 202 at once, and send when pacing and the connection allow.
                priority: { $ref: "#/components/schemas/Priority" }
                sendAt:
                  type: string
                  format: date-time
                  description: Queue the message for this time.
                expiresAt:
                  type: string
                  format: date-time
                  description: Fail a queued message that has not gone by this time.
            example:
              to: "447700900123"
      responses:
        "200":
          description: "It was sent or refused: check the body. A refusal that time will lift has a `Retry-After` header."
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "202":
          description: It is in the queue.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "400":
          $ref: "#/components/responses/BadRequest"
        "403":
          description: The key may not send; or, with `refusalStatus` at 429, it was refused and waiting will not help.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "404":
          $ref: "#/components/responses/NotFound"
        "422":
          $ref: "#/components/responses/KeyReused"
        "429":
          description: A rate limit or quota is reached; or, with `refusalStatus` at 429, pacing refused it.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "502":
          $ref: "#/components/responses/Upstream"
        "503":
          $ref: "#/components/responses/Unavailable"
        4XX:
          $ref: "#/components/responses/Refused"
  /api/instances/{instanceId}/messages/{messageId}/edit:
    parameters:
      - $ref: "#/components/parameters/instanceId"
      - $ref: "#/components/parameters/messageId"
    post:
      operationId: editMessage
      x-staff: true
      tags:
        - Messaging
      summary: Edit a message
      description: Replaces the text or caption of one of the account's messages, within 15 minutes of sending it.
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/byPerson"
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              description: "`chat` is needed only when several chats have a message with this id."
              required:
                - message
              properties:
                message:
                  type: string
                  maxLength: 65536
                  minLength: 1
                chat:
                  $ref: "#/components/schemas/PhoneInput"
                queue:
                  type: boolean
                  description: Answer 202 at once, and send when pacing and the connection allow.
                priority: { $ref: "#/components/schemas/Priority" }
                sendAt:
                  type: string
                  format: date-time
                  description: Queue the message for this time.
                expiresAt:
                  type: string
                  format: date-time
                  description: Fail a queued message that has not gone by this time.
            example:
              message: See you at 11.
      responses:
        "200":
          description: "It was sent or refused: check the body. A refusal that time will lift has a `Retry-After` header."
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "202":
          description: It is in the queue.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "400":
          $ref: "#/components/responses/BadRequest"
        "403":
          description: The key may not send; or, with `refusalStatus` at 429, it was refused and waiting will not help.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "404":
          $ref: "#/components/responses/NotFound"
        "422":
          $ref: "#/components/responses/KeyReused"
        "429":
          description: A rate limit or quota is reached; or, with `refusalStatus` at 429, pacing refused it.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "502":
          $ref: "#/components/responses/Upstream"
        "503":
          $ref: "#/components/responses/Unavailable"
        4XX:
          $ref: "#/components/responses/Refused"
  /api/instances/{instanceId}/messages/{messageId}/revoke:
    parameters:
      - $ref: "#/components/parameters/instanceId"
      - $ref: "#/components/parameters/messageId"
    post:
      operationId: revokeMessage
      x-staff: true
      tags:
        - Messaging
      summary: Delete a message for everyone
      description: Deletes one of the account's messages, or anyone's in a group where the account is an admin, within 2 days of its sending.
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/byPerson"
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              description: "`chat` is needed only when several chats have a message with this id."
              properties:
                audience:
                  type: array
                  minItems: 1
                  maxItems: 256
                  description: "For a story: those it was posted to."
                  items:
                    $ref: "#/components/schemas/PhoneInput"
                chat:
                  $ref: "#/components/schemas/PhoneInput"
                queue:
                  type: boolean
                  description: Answer 202 at once, and send when pacing and the connection allow.
                priority: { $ref: "#/components/schemas/Priority" }
                sendAt:
                  type: string
                  format: date-time
                  description: Queue the message for this time.
                expiresAt:
                  type: string
                  format: date-time
                  description: Fail a queued message that has not gone by this time.
            example: {}
      responses:
        "200":
          description: "It was sent or refused: check the body. A refusal that time will lift has a `Retry-After` header."
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "202":
          description: It is in the queue.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "400":
          $ref: "#/components/responses/BadRequest"
        "403":
          description: The key may not send; or, with `refusalStatus` at 429, it was refused and waiting will not help.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "404":
          $ref: "#/components/responses/NotFound"
        "422":
          $ref: "#/components/responses/KeyReused"
        "429":
          description: A rate limit or quota is reached; or, with `refusalStatus` at 429, pacing refused it.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "502":
          $ref: "#/components/responses/Upstream"
        "503":
          $ref: "#/components/responses/Unavailable"
        4XX:
          $ref: "#/components/responses/Refused"
  /api/instances/{instanceId}/messages/{messageId}/pin:
    parameters:
      - $ref: "#/components/parameters/instanceId"
      - $ref: "#/components/parameters/messageId"
    post:
      operationId: pinMessage
      tags:
        - Messaging
      summary: Pin a message
      description: Pins a message at the top of its chat for everyone, or unpins it.
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/byPerson"
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              description: "`chat` is needed only when several chats have a message with this id."
              properties:
                on:
                  type: boolean
                  description: False unpins. True when left out.
                seconds:
                  type: integer
                  enum:
                    - 86400
                    - 604800
                    - 2592000
                  description: A day, a week or 30 days. A week when left out.
                chat:
                  $ref: "#/components/schemas/PhoneInput"
                queue:
                  type: boolean
                  description: Answer 202 at once, and send when pacing and the connection allow.
                priority: { $ref: "#/components/schemas/Priority" }
                sendAt:
                  type: string
                  format: date-time
                  description: Queue the message for this time.
                expiresAt:
                  type: string
                  format: date-time
                  description: Fail a queued message that has not gone by this time.
            example:
              seconds: 86400
      responses:
        "200":
          description: "It was sent or refused: check the body. A refusal that time will lift has a `Retry-After` header."
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "202":
          description: It is in the queue.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "400":
          $ref: "#/components/responses/BadRequest"
        "403":
          description: The key may not send; or, with `refusalStatus` at 429, it was refused and waiting will not help.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "404":
          $ref: "#/components/responses/NotFound"
        "422":
          $ref: "#/components/responses/KeyReused"
        "429":
          description: A rate limit or quota is reached; or, with `refusalStatus` at 429, pacing refused it.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "502":
          $ref: "#/components/responses/Upstream"
        "503":
          $ref: "#/components/responses/Unavailable"
        4XX:
          $ref: "#/components/responses/Refused"
  /api/instances/{instanceId}/messages/{messageId}/keep:
    parameters:
      - $ref: "#/components/parameters/instanceId"
      - $ref: "#/components/parameters/messageId"
    post:
      operationId: keepMessage
      tags:
        - Messaging
      summary: Keep a disappearing message
      description: Keeps a message from disappearing with its chat's timer, or lets it go again.
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/byPerson"
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              description: "`chat` is needed only when several chats have a message with this id."
              properties:
                on:
                  type: boolean
                  description: False lets it disappear again. True when left out.
                chat:
                  $ref: "#/components/schemas/PhoneInput"
                queue:
                  type: boolean
                  description: Answer 202 at once, and send when pacing and the connection allow.
                priority: { $ref: "#/components/schemas/Priority" }
                sendAt:
                  type: string
                  format: date-time
                  description: Queue the message for this time.
                expiresAt:
                  type: string
                  format: date-time
                  description: Fail a queued message that has not gone by this time.
            example:
              on: true
      responses:
        "200":
          description: "It was sent or refused: check the body. A refusal that time will lift has a `Retry-After` header."
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "202":
          description: It is in the queue.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SendResponse"
        "400":
          $ref: "#/components/responses/BadRequest"
        "403":
          description: The key may not send; or, with `refusalStatus` at 429, it was refused and waiting will not help.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "404":
          $ref: "#/components/responses/NotFound"
        "422":
          $ref: "#/components/responses/KeyReused"
        "429":
          description: A rate limit or quota is reached; or, with `refusalStatus` at 429, pacing refused it.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/SendResponse"
                  - $ref: "#/components/schemas/Error"
        "502":
          $ref: "#/components/responses/Upstream"
        "503":
          $ref: "#/components/responses/Unavailable"
        4XX:
          $ref: "#/components/responses/Refused"
  /api/instances/{instanceId}/chats:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
    get:
      operationId: listChats
      x-staff: true
      tags: [Chats]
      summary: List chats
      description: Conversations with their unread counts and last messages, the latest first.
      parameters:
        - name: q
          in: query
          description: Only those whose name or number holds this, whatever its case and accents.
          schema: { type: string, maxLength: 256 }
        - name: kind
          in: query
          description: Only this kind.
          schema:
            type: string
            enum: [direct, group, channel]
        - name: archived
          in: query
          description: Only archived chats, or only the others.
          schema: { type: boolean }
        - name: pinned
          in: query
          description: Only pinned chats, or only the others.
          schema: { type: boolean }
        - name: unread
          in: query
          description: Only chats with something unread, or only the others.
          schema: { type: boolean }
        - name: label
          in: query
          description: Only chats with the label that has this id.
          schema: { type: string, minLength: 1, maxLength: 128 }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, chats, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  chats:
                    type: array
                    items: { $ref: "#/components/schemas/Chat" }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chats/{chatId}:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/chatId" }
    get:
      operationId: getChat
      x-staff: true
      tags: [Chats]
      summary: Read a chat
      description: A chat and its 20 newest messages. `nextCursor` continues in `GET .../messages?chat=`.
      responses:
        "200":
          description: The chat.
          content:
            application/json:
              schema:
                type: object
                required: [success, chat, messages, nextCursor]
                properties:
                  success: { type: boolean }
                  chat: { $ref: "#/components/schemas/Chat" }
                  messages:
                    type: array
                    items: { $ref: "#/components/schemas/Message" }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: deleteChat
      tags: [Chats]
      summary: Delete a chat
      description: Deletes a chat on the account's devices and in the archive. Opt-outs and queued sends stay. The other side keeps theirs.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/contacts:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
    get:
      operationId: listContacts
      tags: [Contacts]
      summary: List contacts
      description: Everyone who has written, been written to, or is in the address book, in the order of their JIDs.
      parameters:
        - name: q
          in: query
          description: Only those whose name or number holds this, whatever its case and accents.
          schema: { type: string, maxLength: 256 }
        - name: saved
          in: query
          description: Only those in the address book, or only the others.
          schema: { type: boolean }
        - name: blocked
          in: query
          description: Only those known to be blocked, or only the others.
          schema: { type: boolean }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, contacts, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  contacts:
                    type: array
                    items: { $ref: "#/components/schemas/Contact" }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/contacts/{contactId}:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/contactId" }
    get:
      operationId: getContact
      x-staff: true
      tags: [Contacts]
      summary: Read a contact
      description: What is stored of a contact. WhatsApp is not asked.
      responses:
        "200":
          description: The contact.
          content:
            application/json:
              schema:
                type: object
                required: [success, contact]
                properties:
                  success: { type: boolean }
                  contact: { $ref: "#/components/schemas/ContactDetail" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/contacts/{contactId}/data:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/contactId" }
    delete:
      operationId: eraseContact
      tags: [Contacts]
      summary: Erase a contact's data
      description:
        Erases the chat with a contact, what they wrote in groups and stories, their files, calls and presence, and the events, deliveries and log lines
        that name them. Messages queued for them are dropped. An opt-out stays. Nothing changes on WhatsApp, and this cannot be undone.
      responses:
        "200":
          description: How much was erased.
          content:
            application/json:
              schema:
                type: object
                required: [success, erased]
                properties:
                  success: { type: boolean }
                  erased:
                    type: object
                    required: [messages, events, deliveries]
                    properties:
                      messages: { type: integer }
                      events: { type: integer }
                      deliveries: { type: integer }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: listGroups
      tags: [Groups]
      summary: List groups
      description: The stored groups. A group is stored when the account joins it, at its first message, or by a sync.
      parameters:
        - name: q
          in: query
          description: Only those whose subject holds this, whatever its case and accents.
          schema: { type: string, maxLength: 256 }
        - name: left
          in: query
          description: List the groups that the account has left instead.
          schema: { type: boolean }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, groups, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  groups:
                    type: array
                    items: { $ref: "#/components/schemas/GroupSummary" }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: createGroup
      tags: [Groups]
      summary: Create a group
      description: Makes a group that this account owns, 10 at most in 24 hours. Its members count as added, under the same rules.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [subject]
              properties:
                subject: { type: string, minLength: 1, maxLength: 100 }
                participants:
                  type: array
                  items: { $ref: "#/components/schemas/PhoneInput" }
                  maxItems: 20
            example: { subject: Kitchen fitting, participants: ["447700900123"] }
      responses:
        "201":
          description: The group, and who got in.
          content:
            application/json:
              schema:
                type: object
                required: [success, group, results]
                properties:
                  success: { type: boolean }
                  group: { $ref: "#/components/schemas/Group" }
                  results:
                    type: array
                    description: One for each person, in the order asked.
                    items: { $ref: "#/components/schemas/MemberResult" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/{groupId}:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/groupId" }
    get:
      operationId: getGroup
      x-staff: true
      tags: [Groups]
      summary: Read a group
      description: A stored group with its members. WhatsApp is not asked.
      responses:
        "200":
          description: The group.
          content:
            application/json:
              schema:
                type: object
                required: [success, group]
                properties:
                  success: { type: boolean }
                  group: { $ref: "#/components/schemas/Group" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/calls:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
    get:
      operationId: listCalls
      x-staff: true
      tags: [Calls]
      summary: List calls
      description: The calls that WhatsApp signalled to the gateway, newest first.
      parameters:
        - name: chat
          in: query
          description: Only this chat, by phone number or JID.
          schema: { type: string, minLength: 1, maxLength: 128 }
        - name: status
          in: query
          description: Only calls in this state.
          schema:
            type: string
            enum: [ringing, answered, rejected, missed, ended]
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, calls, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  calls:
                    type: array
                    items: { $ref: "#/components/schemas/Call" }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/presence:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: listPresence
      tags: [Contacts]
      summary: List presence changes
      description: Who went online or offline, typed or recorded, newest first. WhatsApp reports these only while the account is shown as online.
      parameters:
        - name: contact
          in: query
          description: Only this phone number or JID.
          schema: { type: string, minLength: 1, maxLength: 128 }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, presence, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  presence:
                    type: array
                    items: { $ref: "#/components/schemas/Presence" }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: setPresence
      tags: [Chats]
      summary: Show as online or typing
      description:
        "`available` and `unavailable` overrule the behaviour profile for `minutes`; the phone does not ring while the account is online. The other types
        go to one `chat`, and typing fades unless it is repeated every 10 seconds. The profile `notification-max` refuses online and typing with 409."
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [type]
              properties:
                type:
                  type: string
                  enum: [available, unavailable, composing, recording, paused]
                chat: { $ref: "#/components/schemas/PhoneInput" }
                minutes:
                  type: integer
                  description: 5 when left out.
                  minimum: 1
                  maximum: 1440
            example: { type: composing, chat: "447700900123" }
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/labels:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: listLabels
      tags: [Labels]
      summary: List labels
      description: The labels of a WhatsApp Business account, with how often each is used.
      responses:
        "200":
          description: Every label.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, labels]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  labels:
                    type: array
                    items: { $ref: "#/components/schemas/Label" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: createLabel
      tags: [Labels]
      summary: Create a label
      description: Only the WhatsApp Business app shows labels.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: { type: string, minLength: 1, maxLength: 100 }
                color:
                  type: integer
                  description: An index into WhatsApp's palette.
                  minimum: 0
                  maximum: 19
            example: { name: Paid, color: 2 }
      responses:
        "201":
          description: The label.
          content:
            application/json:
              schema:
                type: object
                required: [success, label]
                properties:
                  success: { type: boolean }
                  label:
                    type: object
                    required: [id, name, color]
                    properties:
                      id: { type: string }
                      name: { type: string }
                      color: { type: integer }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/media:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
    get:
      operationId: getMediaTotals
      tags: [Media]
      summary: Total an instance's files
      description: How many files are stored and how large they are. `GET .../messages?hasMedia=true` lists them.
      responses:
        "200":
          description: The totals.
          content:
            application/json:
              schema:
                type: object
                required: [success, totals]
                properties:
                  success: { type: boolean }
                  totals: { $ref: "#/components/schemas/MediaTotals" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/media/{mediaId}:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/mediaId" }
    get:
      operationId: getMedia
      tags: [Media]
      summary: Describe a file
      description: A file's state, type and size, with a fresh link.
      responses:
        "200":
          description: The file.
          content:
            application/json:
              schema:
                type: object
                required: [success, media]
                properties:
                  success: { type: boolean }
                  media: { $ref: "#/components/schemas/MediaFile" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/media/{mediaId}/download:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/mediaId" }
    get:
      operationId: downloadMedia
      tags: [Media]
      summary: Download a file
      description: Redirects to a fresh signed link. A file that is not stored is a 404 that says why.
      responses:
        "302": { description: The link is in `Location`. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/messages/{messageId}/media:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/messageId" }
    get:
      operationId: getMessageMedia
      tags: [Media]
      summary: Describe a message's file
      description: The same as describing a file, by the id of its message.
      responses:
        "200":
          description: The file.
          content:
            application/json:
              schema:
                type: object
                required: [success, media]
                properties:
                  success: { type: boolean }
                  media: { $ref: "#/components/schemas/MediaFile" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: fetchMessageMedia
      x-staff: true
      tags: [Media]
      summary: Fetch a message's file
      description:
        Downloads the file of a message from history, or one that failed, was skipped or was pruned. It waits a few seconds; a file that is still `pending`
        then is announced by `media.stored`.
      responses:
        "200":
          description: How far the file has got.
          content:
            application/json:
              schema:
                type: object
                required: [success, media]
                properties:
                  success: { type: boolean }
                  media: { $ref: "#/components/schemas/MediaFile" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/stats:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
    get:
      operationId: getStatistics
      tags: [Archive]
      summary: Read statistics
      description: Totals of the archive, and its traffic for each day in UTC.
      parameters:
        - name: days
          in: query
          description: How many days of traffic, today included. 30 when left out.
          schema: { type: integer, minimum: 1, maximum: 366 }
      responses:
        "200":
          description: The statistics.
          content:
            application/json:
              schema:
                type: object
                required: [success, stats]
                properties:
                  success: { type: boolean }
                  stats: { $ref: "#/components/schemas/Statistics" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/events:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
    get:
      operationId: listEvents
      tags: [Archive]
      summary: List events
      description: The events that subscriptions and the WebSocket carry, newest first, for as long as `retention.eventsDays` keeps them.
      parameters:
        - name: type
          in: query
          description: Only this type.
          schema: { $ref: "#/components/schemas/EventType" }
        - name: chat
          in: query
          description: Only this chat, by phone number or JID.
          schema: { type: string, minLength: 1, maxLength: 128 }
        - name: since
          in: query
          description: Only those strictly later than this.
          schema: { type: string, format: date-time }
        - { $ref: "#/components/parameters/limit" }
        - { $ref: "#/components/parameters/cursor" }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, events, nextCursor]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  events:
                    type: array
                    items: { $ref: "#/components/schemas/Event" }
                  nextCursor: { $ref: "#/components/schemas/NextCursor" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: pruneEvents
      tags: [Archive]
      summary: Prune events
      description: Removes old events ahead of the retention setting. A WebSocket that resumes from before then misses them.
      parameters:
        - name: olderThanDays
          in: query
          description: 0 removes all.
          schema: { type: integer, minimum: 0, maximum: 36500 }
          required: true
      responses:
        "200":
          description: How many were removed.
          content:
            application/json:
              schema:
                type: object
                required: [success, removed]
                properties:
                  success: { type: boolean }
                  removed: { type: integer }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/events/types:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
    get:
      operationId: countEvents
      tags: [Archive]
      summary: Count events by type
      description: How many stored events there are of each type.
      responses:
        "200":
          description: The counts.
          content:
            application/json:
              schema:
                type: object
                required: [success, types]
                properties:
                  success: { type: boolean }
                  types:
                    type: array
                    items:
                      type: object
                      required: [type, count]
                      properties:
                        type: { type: string }
                        count: { type: integer }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chats/{chatId}/read:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/chatId" }
    post:
      operationId: markChatRead
      x-staff: true
      tags: [Chats]
      summary: Mark a chat read
      description: Sends read receipts for the unread messages, the newest 200 at most, and takes away the unread mark. With `messageIds`, only those get a receipt.
      parameters: [{ $ref: "#/components/parameters/byPerson" }]
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                messageIds:
                  type: array
                  description: Received messages of this chat.
                  items: { type: string, maxLength: 128 }
                  minItems: 1
                  maxItems: 200
            example: {}
      responses:
        "200":
          description: The receipts have gone.
          content:
            application/json:
              schema:
                type: object
                required: [success, chatJid, receipts]
                properties:
                  success: { type: boolean }
                  chatJid: { type: string }
                  receipts: { type: integer, description: How many messages got a receipt. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chats/{chatId}/unread:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/chatId" }
    post:
      operationId: markChatUnread
      x-staff: true
      tags: [Chats]
      summary: Mark a chat unread
      description: Puts the unread mark on a chat. Receipts that have gone stay.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chats/{chatId}/archive:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/chatId" }
    put:
      operationId: archiveChat
      tags: [Chats]
      summary: Archive a chat
      description: Moves a chat into the phone's archived chats, or back. Archiving unpins it.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [archived]
              properties: { archived: { type: boolean } }
            example: { archived: true }
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chats/{chatId}/pin:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/chatId" }
    put:
      operationId: pinChat
      tags: [Chats]
      summary: Pin a chat
      description: Pins a chat to the top of the phone's list, or unpins it. The phone shows three pinned chats at most.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [pinned]
              properties: { pinned: { type: boolean } }
            example: { pinned: true }
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chats/{chatId}/mute:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/chatId" }
    put:
      operationId: muteChat
      tags: [Chats]
      summary: Mute a chat
      description: Silences a chat on the phone, or ends that. Webhooks go on.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [muted]
              properties:
                muted: { type: boolean }
                seconds:
                  type: integer
                  description: For how long. For ever when left out.
                  minimum: 1
                  maximum: 31622400
            example: { muted: true, seconds: 28800 }
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chats/{chatId}/disappearing:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/chatId" }
    put:
      operationId: setChatTimer
      tags: [Chats]
      summary: Set the disappearing timer
      description:
        "Sets how long new messages last. In a direct chat this is a message to the contact, so it passes the anti-ban gate and counts towards its limits:
        a refusal is 403 or 429 with the rule as its code."
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [seconds]
              properties: { seconds: { $ref: "#/components/schemas/DisappearingSeconds" } }
            example: { seconds: 604800 }
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chats/{chatId}/clear:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/chatId" }
    post:
      operationId: clearChat
      tags: [Chats]
      summary: Clear a chat
      description: Deletes a chat's messages on the account's devices and in the archive, and keeps the chat. The other side keeps theirs.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chats/{chatId}/history:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/chatId" }
    post:
      operationId: fetchChatHistory
      tags: [Chats]
      summary: Fetch older messages
      description:
        Asks the phone for the messages before the oldest that is stored. If the phone is on, they reach the archive shortly, without webhooks. Ask again
        for more.
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                count:
                  type: integer
                  description: 50 when left out.
                  minimum: 1
                  maximum: 50
            example: { count: 50 }
      responses:
        "202":
          description: The phone has been asked.
          content:
            application/json:
              schema:
                type: object
                required: [success, chatJid, beforeMessageId]
                properties:
                  success: { type: boolean }
                  chatJid: { type: string }
                  beforeMessageId: { type: string, description: The oldest stored message. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/messages/{messageId}/order:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/messageId" }
    get:
      operationId: getOrder
      x-staff: true
      tags: [Chats]
      summary: Fetch an order's lines
      description: Asks WhatsApp what is in the cart that a message of type `order` announces. The answer is not stored.
      responses:
        "200":
          description: The order. Amounts are in whole units of the currency.
          content:
            application/json:
              schema:
                type: object
                required: [success, order]
                properties:
                  success: { type: boolean }
                  order:
                    type: object
                    required: [id, subtotal, total, currency, lines]
                    properties:
                      id: { type: string }
                      subtotal: { type: number, nullable: true }
                      total: { type: number, nullable: true }
                      currency: { type: string, nullable: true }
                      lines: { type: array, items: { $ref: "#/components/schemas/OrderLine" } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/messages/{messageId}/star:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/messageId" }
    put:
      operationId: starMessage
      tags: [Chats]
      summary: Star a message
      description: Stars a stored message on the account's devices, or takes the star away.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [starred]
              properties: { starred: { type: boolean } }
            example: { starred: true }
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/messages/{messageId}/delete-for-me:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/messageId" }
    post:
      operationId: deleteMessageForMe
      tags: [Chats]
      summary: Delete a message for this account
      description: Deletes a message on the account's devices and in the archive. Everyone else keeps it.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/labels/{labelId}:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/labelId" }
    put:
      operationId: updateLabel
      tags: [Labels]
      summary: Change a label
      description: Changes the keys that the request carries and leaves the rest.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                name: { type: string, minLength: 1, maxLength: 100 }
                color:
                  type: integer
                  description: An index into WhatsApp's palette.
                  minimum: 0
                  maximum: 19
            example: { name: Settled }
      responses:
        "200":
          description: The label as it is now.
          content:
            application/json:
              schema:
                type: object
                required: [success, label]
                properties:
                  success: { type: boolean }
                  label:
                    type: object
                    required: [id, name, color]
                    properties:
                      id: { type: string }
                      name: { type: string }
                      color: { type: integer }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: deleteLabel
      tags: [Labels]
      summary: Delete a label
      description: Deletes a label, which takes it off every chat and message.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chats/{chatId}/labels/{labelId}:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/chatId" }
      - { $ref: "#/components/parameters/labelId" }
    put:
      operationId: labelChat
      tags: [Labels]
      summary: Label a chat
      description: Puts a label on a chat. Safe to repeat.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: unlabelChat
      tags: [Labels]
      summary: Take a label off a chat
      description: The label itself stays. Safe to repeat.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/messages/{messageId}/labels/{labelId}:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/messageId" }
      - { $ref: "#/components/parameters/labelId" }
    put:
      operationId: labelMessage
      tags: [Labels]
      summary: Label a message
      description: Puts a label on a message. Safe to repeat.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: unlabelMessage
      tags: [Labels]
      summary: Take a label off a message
      description: The label itself stays. Safe to repeat.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/numbers/check:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: checkNumbers
      tags: [Contacts]
      summary: Check numbers
      description:
        Tells which numbers are on WhatsApp. A yes is remembered for 30 days and a no for 10 minutes. An instance may look up 200 new numbers in 24 hours,
        and none under a timelock; beyond that the whole request gets 429.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [numbers]
              properties:
                numbers:
                  type: array
                  items: { $ref: "#/components/schemas/PhoneInput" }
                  minItems: 1
                  maxItems: 20
            example: { numbers: [+44 7700 900123] }
      responses:
        "200":
          description: A result for each number.
          content:
            application/json:
              schema:
                type: object
                required: [success, results]
                properties:
                  success: { type: boolean }
                  results:
                    type: array
                    description: In the order asked.
                    items: { $ref: "#/components/schemas/NumberCheck" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/contacts/{contactId}/picture:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/contactId" }
    get:
      operationId: getContactPicture
      tags: [Contacts]
      summary: Get a contact's picture
      description: Asks WhatsApp for the address of a profile picture. A number that is new to the instance counts as a number check.
      parameters:
        - name: size
          in: query
          description: "`full` when left out."
          schema: { type: string, enum: [full, preview] }
      responses:
        "200":
          description: The picture, if there is one to see.
          content: { application/json: { schema: { $ref: "#/components/schemas/PictureResponse" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/contacts/{contactId}/about:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/contactId" }
    get:
      operationId: getContactAbout
      tags: [Contacts]
      summary: Get a contact's about
      description: Asks WhatsApp for the text under a contact's name. A number that is new to the instance counts as a number check.
      responses:
        "200":
          description: The text, if there is one to see.
          content:
            application/json:
              schema:
                type: object
                required: [success, jid, about, setAt, hidden]
                properties:
                  success: { type: boolean }
                  jid: { type: string }
                  about: { type: string, nullable: true }
                  setAt: { type: string, format: date-time, nullable: true }
                  hidden:
                    type: boolean
                    description: Their privacy settings keep it from this account.
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/contacts/{contactId}/business:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/contactId" }
    get:
      operationId: getContactBusiness
      tags: [Contacts]
      summary: Get a business profile
      description: Asks WhatsApp for what a business says about itself. A number that is new to the instance counts as a number check.
      responses:
        "200":
          description: The profile.
          content:
            application/json:
              schema:
                type: object
                required: [success, jid, business]
                properties:
                  success: { type: boolean }
                  jid: { type: string }
                  business:
                    type: object
                    nullable: true
                    description: Null for an account that is no business.
                    required:
                      - description
                      - category
                      - address
                      - email
                      - websites
                      - timezone
                      - hours
                    properties:
                      description: { type: string, nullable: true }
                      category: { type: string, nullable: true }
                      address: { type: string, nullable: true }
                      email: { type: string, nullable: true }
                      websites: { type: array, items: { type: string } }
                      timezone: { type: string, nullable: true }
                      hours:
                        type: array
                        items:
                          type: object
                          required: [day, mode, opens, closes]
                          properties:
                            day: { type: string, description: "`mon` to `sun`." }
                            mode:
                              type: string
                              description: Such as `specific_hours` or `open_24h`.
                            opens: { type: string, description: "`HH:MM`.", nullable: true }
                            closes: { type: string, description: "`HH:MM`.", nullable: true }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/contacts/{contactId}/name:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/contactId" }
    put:
      operationId: saveContact
      tags: [Contacts]
      summary: Save a contact
      description: Saves a contact in the phone's address book, or renames them. A number that is new to the instance counts as a number check.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties: { name: { type: string, minLength: 1, maxLength: 100 } }
            example: { name: Order 1042 }
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: unsaveContact
      tags: [Contacts]
      summary: Take a contact out of the address book
      description: Their chat and messages stay.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/contacts/{contactId}/presence/subscribe:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/contactId" }
    post:
      operationId: subscribePresence
      tags: [Contacts]
      summary: Follow a contact's presence
      description:
        WhatsApp then reports when they come online or type, but only while this account shows as online itself. A subscription ends with the connection. A
        number that is new to the instance counts as a number check.
      responses:
        "200":
          description: It has been asked for.
          content:
            application/json:
              schema:
                type: object
                required: [success, jid, receiving]
                properties:
                  success: { type: boolean }
                  jid: { type: string }
                  receiving:
                    type: boolean
                    description: Whether the account shows as online now. If not, use `POST /presence`.
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/blocklist:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getBlockList
      tags: [Privacy]
      summary: List blocked contacts
      description: Asks WhatsApp for the whole block list.
      responses:
        "200":
          description: The list.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, blocked]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  blocked:
                    type: array
                    items:
                      type: object
                      required: [jid, phone]
                      properties:
                        jid: { type: string }
                        phone:
                          type: string
                          description: Null while only their LID is known.
                          nullable: true
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/blocklist/{contactId}:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/contactId" }
    put:
      operationId: blockContact
      tags: [Privacy]
      summary: Block a contact
      description: They can no longer write to or call this account. Safe to repeat. A number that is new to the instance counts as a number check.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: unblockContact
      tags: [Privacy]
      summary: Unblock a contact
      description: Safe to repeat.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/privacy:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: getPrivacy
      tags: [Privacy]
      summary: Get the privacy settings
      description: Asks WhatsApp who may see and do what.
      responses:
        "200":
          description: The settings.
          content:
            application/json:
              schema:
                type: object
                required: [success, privacy]
                properties:
                  success: { type: boolean }
                  privacy: { $ref: "#/components/schemas/Privacy" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: updatePrivacy
      tags: [Privacy]
      summary: Change the privacy settings
      description: Changes the keys that the request carries, one after another. `contact_blacklist` means all contacts but those excepted on the phone.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                lastSeen:
                  type: string
                  description: Who sees when the account was last online.
                  enum: [all, contacts, contact_blacklist, none]
                online:
                  type: string
                  description: Who sees that it is online.
                  enum: [all, match_last_seen]
                picture:
                  type: string
                  description: Who sees its picture.
                  enum: [all, contacts, contact_blacklist, none]
                about:
                  type: string
                  description: Who sees its about text.
                  enum: [all, contacts, contact_blacklist, none]
                readReceipts:
                  type: string
                  description: Who gets read receipts.
                  enum: [all, none]
                groupAdd:
                  type: string
                  description: Who may add it to groups.
                  enum: [all, contacts, contact_blacklist]
                calls: { type: string, description: Whose calls ring., enum: [all, known] }
                messages:
                  type: string
                  description: Who may write to it.
                  enum: [all, contacts]
                defaultDisappearingSeconds: { $ref: "#/components/schemas/DisappearingSeconds" }
            example: { lastSeen: contacts, readReceipts: none }
      responses:
        "200":
          description: The settings as they are now.
          content:
            application/json:
              schema:
                type: object
                required: [success, privacy]
                properties:
                  success: { type: boolean }
                  privacy: { $ref: "#/components/schemas/Privacy" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/calls/{callId}/reject:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/callId" }
    post:
      operationId: rejectCall
      tags: [Calls]
      summary: Reject a call
      description: Rejects a call that is still ringing. One that has ended gets 409.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/sync:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: syncGroups
      tags: [Groups]
      summary: Sync all groups
      description: Asks WhatsApp for every group that the account is in and stores them. Any other stored group is marked as left.
      responses:
        "200":
          description: They are stored.
          content:
            application/json:
              schema:
                type: object
                required: [success, count]
                properties:
                  success: { type: boolean }
                  count: { type: integer, description: The groups that the account is in. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/{groupId}/metadata:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/groupId" }
    get:
      operationId: getGroupMetadata
      tags: [Groups]
      summary: Get a group from WhatsApp
      description: Asks WhatsApp for the group as it is now, and stores that.
      responses:
        "200":
          description: The group.
          content:
            application/json:
              schema:
                type: object
                required: [success, group]
                properties:
                  success: { type: boolean }
                  group: { $ref: "#/components/schemas/Group" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/{groupId}/subject:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/groupId" }
    put:
      operationId: setGroupSubject
      tags: [Groups]
      summary: Rename a group
      description: Takes an admin while `onlyAdminsEdit` is on.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [subject]
              properties: { subject: { type: string, minLength: 1, maxLength: 100 } }
            example: { subject: "Kitchen fitting, week 2" }
      responses:
        "200":
          description: The group as it is now.
          content:
            application/json:
              schema:
                type: object
                required: [success, group]
                properties:
                  success: { type: boolean }
                  group: { $ref: "#/components/schemas/Group" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/{groupId}/description:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/groupId" }
    put:
      operationId: setGroupDescription
      tags: [Groups]
      summary: Change a group's description
      description: An empty one removes it. Takes an admin while `onlyAdminsEdit` is on.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [description]
              properties: { description: { type: string, maxLength: 2048 } }
            example: { description: Dates and photos of the work. }
      responses:
        "200":
          description: The group as it is now.
          content:
            application/json:
              schema:
                type: object
                required: [success, group]
                properties:
                  success: { type: boolean }
                  group: { $ref: "#/components/schemas/Group" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/{groupId}/settings:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/groupId" }
    put:
      operationId: updateGroupSettings
      tags: [Groups]
      summary: Change a group's settings
      description: Changes the keys that the request carries, one after another. All but the timer take an admin.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                onlyAdminsSend: { type: boolean }
                onlyAdminsEdit:
                  type: boolean
                  description: The subject, description, picture and timer.
                onlyAdminsAdd: { type: boolean }
                joinApproval:
                  type: boolean
                  description: Whoever follows the invite link waits for an admin.
                disappearingSeconds: { $ref: "#/components/schemas/DisappearingSeconds" }
            example: { onlyAdminsSend: true }
      responses:
        "200":
          description: The group as it is now.
          content:
            application/json:
              schema:
                type: object
                required: [success, group]
                properties:
                  success: { type: boolean }
                  group: { $ref: "#/components/schemas/Group" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/{groupId}/picture:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/groupId" }
    get:
      operationId: getGroupPicture
      tags: [Groups]
      summary: Get a group's picture
      description: Asks WhatsApp for the address of the picture.
      parameters:
        - name: size
          in: query
          description: "`full` when left out."
          schema: { type: string, enum: [full, preview] }
      responses:
        "200":
          description: The picture, if there is one.
          content: { application/json: { schema: { $ref: "#/components/schemas/PictureResponse" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: setGroupPicture
      tags: [Groups]
      summary: Change a group's picture
      description: Fetches an image and crops it to a square. Takes an admin while `onlyAdminsEdit` is on.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [imageUrl]
              properties: { imageUrl: { type: string, minLength: 1, maxLength: 2048 } }
            example: { imageUrl: https://example.com/kitchen.jpg }
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: removeGroupPicture
      tags: [Groups]
      summary: Remove a group's picture
      description: Takes an admin while `onlyAdminsEdit` is on.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/{groupId}/participants:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/groupId" }
    post:
      operationId: changeGroupMembers
      tags: [Groups]
      summary: Add, remove, promote or demote members
      description:
        Each person has a result of their own. Adding is capped at 50 people in 24 hours, skips contacts who have opted out, and gets 429 while sending is
        paused or under a timelock. For more people, share the invite link.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [action, participants]
              properties:
                action: { type: string, enum: [add, remove, promote, demote] }
                participants:
                  type: array
                  items: { $ref: "#/components/schemas/PhoneInput" }
                  minItems: 1
                  maxItems: 20
            example: { action: add, participants: [+44 7700 900123] }
      responses:
        "200":
          description: WhatsApp took the request, though perhaps not for everyone.
          content:
            application/json:
              schema:
                type: object
                required: [success, results]
                properties:
                  success: { type: boolean }
                  results:
                    type: array
                    description: One for each person, in the order asked.
                    items: { $ref: "#/components/schemas/MemberResult" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/{groupId}/leave:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/groupId" }
    post:
      operationId: leaveGroup
      tags: [Groups]
      summary: Leave a group
      description: Its messages stay in the archive.
      responses:
        "200":
          description: It is done.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/{groupId}/invite:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/groupId" }
    get:
      operationId: getGroupInvite
      tags: [Groups]
      summary: Get the invite link
      description: Asks WhatsApp for the link, which lets anyone in. Takes an admin.
      responses:
        "200":
          description: The link.
          content: { application/json: { schema: { $ref: "#/components/schemas/InviteResponse" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/{groupId}/invite/revoke:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/groupId" }
    post:
      operationId: revokeGroupInvite
      tags: [Groups]
      summary: Replace the invite link
      description: The old link stops working. Takes an admin.
      responses:
        "200":
          description: The new link.
          content: { application/json: { schema: { $ref: "#/components/schemas/InviteResponse" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/{groupId}/join-requests:
    parameters:
      - { $ref: "#/components/parameters/instanceId" }
      - { $ref: "#/components/parameters/groupId" }
    get:
      operationId: listJoinRequests
      tags: [Groups]
      summary: List requests to join
      description: Asks WhatsApp who is waiting for approval. Takes an admin.
      responses:
        "200":
          description: All of them.
          content:
            application/json:
              schema:
                type: object
                required: [success, count, requests]
                properties:
                  success: { type: boolean }
                  count: { type: integer }
                  requests:
                    type: array
                    items:
                      type: object
                      required: [jid, phone, requestedAt, method]
                      properties:
                        jid: { type: string }
                        phone: { type: string, nullable: true }
                        requestedAt: { type: string, format: date-time, nullable: true }
                        method:
                          type: string
                          description: Such as `invite_link`.
                          nullable: true
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    post:
      operationId: decideJoinRequests
      tags: [Groups]
      summary: Approve or reject requests to join
      description: Takes an admin. These people asked to join, so no cap applies.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [action, participants]
              properties:
                action: { type: string, enum: [approve, reject] }
                participants:
                  type: array
                  items: { $ref: "#/components/schemas/PhoneInput" }
                  minItems: 1
                  maxItems: 100
            example: { action: approve, participants: ["447700900123"] }
      responses:
        "200":
          description: WhatsApp took the request, though perhaps not for everyone.
          content:
            application/json:
              schema:
                type: object
                required: [success, results]
                properties:
                  success: { type: boolean }
                  results:
                    type: array
                    description: One for each person, in the order asked.
                    items: { $ref: "#/components/schemas/MemberResult" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/group-invites:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    get:
      operationId: previewGroupInvite
      tags: [Groups]
      summary: Look at an invite
      description: Tells which group an invite leads to, without joining. A revoked one gets 410.
      parameters:
        - name: invite
          in: query
          required: true
          description: An invite link, or the code at its end.
          schema: { type: string, minLength: 1, maxLength: 256 }
      responses:
        "200":
          description: The group.
          content:
            application/json:
              schema:
                type: object
                required: [success, group]
                properties:
                  success: { type: boolean }
                  group:
                    type: object
                    required: [jid, subject, description, size, joinApproval, createdAt]
                    properties:
                      jid: { type: string }
                      subject: { type: string }
                      description: { type: string, nullable: true }
                      size: { type: integer }
                      joinApproval: { type: boolean }
                      createdAt: { type: string, format: date-time, nullable: true }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/groups/join:
    parameters: [{ $ref: "#/components/parameters/instanceId" }]
    post:
      operationId: joinGroup
      tags: [Groups]
      summary: Join a group
      description:
        "Joins by a link, or by a personal invitation that the account has received: give one of the two. 10 at most in 24 hours, and none while sending is
        paused."
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                invite:
                  type: string
                  description: An invite link, or the code at its end.
                  minLength: 1
                  maxLength: 256
                messageId:
                  type: string
                  description: A received group invite message.
                  maxLength: 128
            example: { invite: https://chat.whatsapp.com/AbCdEfGhIjKlMnOpQrStUv }
      responses:
        "200":
          description: The account is in, or has asked to be.
          content:
            application/json:
              schema:
                type: object
                required: [success, status, groupJid]
                properties:
                  success: { type: boolean }
                  status:
                    type: string
                    description: "`requested` waits for an admin."
                    enum: [joined, requested]
                  groupJid: { type: string }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/messages/import:
    parameters:
      - $ref: "#/components/parameters/instanceId"
    post:
      operationId: importMessages
      tags: [Messaging]
      summary: Import a chat export
      description: >-
        Reads the .txt or .zip from "Export chat" on Android, iOS or WhatsApp Web into the archive. The file is the body, under any Content-Type, or the one file of a multipart
        form. Messages that the archive has already are not added again, and no webhook fires. A file that cannot be read is refused whole, naming the line;
        `date_order_needed` asks for `dateOrder`. Limits: 1,024 MB as sent, 2,048 MB unpacked, 20,000 files, 64 MB of chat text, 1,000,000 messages.
      parameters:
        - name: chat
          in: query
          required: true
          description: The contact or group that the export is of, by phone number or JID.
          schema: { type: string, minLength: 1, maxLength: 128 }
        - name: timezone
          in: query
          required: true
          description: The IANA time zone of the phone when it made the export, such as `Europe/Madrid`.
          schema: { type: string, minLength: 1, maxLength: 64 }
        - name: dateOrder
          in: query
          description: The order of day, month and year. Needed only when the dates do not show it.
          schema: { type: string, enum: [dmy, mdy, ymd] }
        - name: self
          in: query
          description: The author that is the account itself, as the export names it. Its messages are outbound.
          schema: { type: string, minLength: 1, maxLength: 128 }
        - name: encoding
          in: query
          description: For a text that is neither UTF-8 nor UTF-16, such as `windows-1252`.
          schema: { type: string, minLength: 1, maxLength: 32 }
        - name: dryRun
          in: query
          description: Reports what would happen, and stores nothing.
          schema: { type: boolean }
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema: { type: string, format: binary }
      responses:
        "200":
          description: What the file held, and what became of it.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ImportReport" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
        "502": { $ref: "#/components/responses/Upstream" }
  /api/instances/{instanceId}/topics:
    parameters:
      - $ref: "#/components/parameters/instanceId"
    get:
      operationId: countTopics
      tags: [Topics]
      summary: Count messages by topic
      description: Every topic of the rules, and any that only older messages still carry, most messages first.
      parameters:
        - {
            name: chat,
            in: query,
            description: "Only this chat, by phone number or JID.",
            schema: { type: string, minLength: 1, maxLength: 128 },
          }
        - {
            name: since,
            in: query,
            description: Only messages strictly later than this.,
            schema: { type: string, format: date-time },
          }
        - {
            name: before,
            in: query,
            description: Only messages strictly earlier than this.,
            schema: { type: string, format: date-time },
          }
      responses:
        "200":
          description: The counts.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/TopicCounts" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/topics/rules:
    parameters:
      - $ref: "#/components/parameters/instanceId"
    get:
      operationId: getTopicRules
      tags: [Topics]
      summary: Read the topic rules
      description: The rules in force, one for each keyword.
      responses:
        "200":
          description: The rules.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/TopicRules" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: setTopicRules
      tags: [Topics]
      summary: Replace the topic rules
      description: >-
        The rules hold for messages from now on; an empty list removes them. Up to 5,000 keywords and 200 topics.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [rules]
              properties:
                rules: { type: array, maxItems: 10000, items: { $ref: "#/components/schemas/TopicRule" } }
            example:
              rules:
                - { keyword: refund*, topics: [Billing] }
                - { keyword: never arrived, topics: [Delivery, Complaints] }
      responses:
        "200":
          description: The rules as they were stored.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/TopicRules" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/topics/rules/import:
    parameters:
      - $ref: "#/components/parameters/instanceId"
    post:
      operationId: importTopicRules
      tags: [Topics]
      summary: Replace the topic rules from a CSV
      description: >-
        Takes a table of up to 1 MB as a spreadsheet saves it, with a `keyword` and a `topic` column. The file is the body, under any Content-Type, or the one
        file of a multipart form. A table that cannot be read is refused whole, naming the line.
      parameters:
        - name: encoding
          in: query
          description: For a file that is not UTF-8, UTF-16 or Windows-1252, such as `windows-1251`.
          schema: { type: string, minLength: 1, maxLength: 32 }
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema: { type: string, format: binary }
      responses:
        "200":
          description: The rules as they were stored.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/TopicRules" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/topics/apply:
    parameters:
      - $ref: "#/components/parameters/instanceId"
    post:
      operationId: applyTopicRules
      tags: [Topics]
      summary: Apply the rules to the archive
      description: Gives stored messages the topics of the present rules, and answers when that is done. No webhook fires.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                chat:
                  { type: string, minLength: 1, maxLength: 128, description: "Only this chat, by phone number or JID." }
                since: { type: string, format: date-time, description: Only messages strictly later than this. }
                before: { type: string, format: date-time, description: Only messages strictly earlier than this. }
            example: { since: "2026-01-01T00:00:00Z" }
      responses:
        "200":
          description: It is done.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/TopicsApplied" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /api/instances/{instanceId}/chatwoot:
    parameters:
      - $ref: "#/components/parameters/instanceId"
    get:
      operationId: getChatwoot
      tags: [Chatwoot]
      summary: Get the Chatwoot inbox
      description: The token is never shown, and a read-only key does not get `webhookUrl`.
      responses:
        "200":
          description: The inbox, if there is one.
          content: { application/json: { schema: { $ref: "#/components/schemas/Chatwoot" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    put:
      operationId: setChatwoot
      tags: [Chatwoot]
      summary: Connect a Chatwoot inbox
      description: Checks the token, makes an inbox of the type API unless one is named, and sets that inbox's webhook to `webhookUrl`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [url, accountId]
              properties:
                url: { type: string, maxLength: 2048, description: Chatwoot's address. }
                accountId:
                  { type: integer, minimum: 1, description: The number after `/accounts/` in Chatwoot's address bar. }
                token:
                  {
                    type: string,
                    maxLength: 512,
                    pattern: "^[ -~]*$",
                    description: "A user's access token. Required, unless `url` stays the same.",
                  }
                inboxId: { type: integer, minimum: 1, description: An inbox of the type API that exists already. }
            example: { url: https://chatwoot.example.com, accountId: 1, token: your-access-token }
      responses:
        "200":
          description: It is connected.
          content: { application/json: { schema: { $ref: "#/components/schemas/Chatwoot" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: deleteChatwoot
      tags: [Chatwoot]
      summary: Disconnect Chatwoot
      description: Forgets the token and stops the bridge. Nothing is deleted in Chatwoot.
      responses:
        "200":
          description: It is disconnected.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chatwoot/history:
    parameters:
      - $ref: "#/components/parameters/instanceId"
    post:
      operationId: sendHistoryToChatwoot
      tags: [Chatwoot]
      summary: Copy recent history to Chatwoot
      description: Queues up to 5,000 messages of direct chats. Each says when it was written, and none is posted twice.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [days]
              properties:
                days: { type: integer, minimum: 1, maximum: 365 }
            example: { days: 7 }
      responses:
        "200":
          description: They are queued.
          content: { application/json: { schema: { $ref: "#/components/schemas/ChatwootHistory" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }
  /api/instances/{instanceId}/chatwoot/hook:
    parameters:
      - $ref: "#/components/parameters/instanceId"
    post:
      operationId: hearChatwoot
      tags: [Chatwoot]
      summary: The webhook that Chatwoot calls
      description: This is `webhookUrl`. A call only says where to look, and the gateway then reads the conversation through Chatwoot's API.
      x-access: open
      x-body-limit: 4194304
      security: []
      parameters:
        - { name: secret, in: query, schema: { type: string, maxLength: 128 } }
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                event: { type: string }
                id: { type: integer }
                message_type: { description: "`outgoing` or `template` for a reply." }
                private: { type: boolean }
                source_id: { type: string }
                content_attributes:
                  { type: object, properties: { external_error: { type: string }, deleted: { type: boolean } } }
                conversation: { type: object, properties: { id: { type: integer } } }
            example:
              { event: message_created, id: 812, message_type: outgoing, private: false, conversation: { id: 17 } }
      responses:
        "200":
          description: It is noted.
          content: { application/json: { schema: { $ref: "#/components/schemas/Done" } } }
        "400": { $ref: "#/components/responses/BadRequest" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        4XX: { $ref: "#/components/responses/Refused" }

  /cloud/{version}/{phoneId}/messages:
    parameters:
      - { $ref: "#/components/parameters/cloudVersion" }
      - { $ref: "#/components/parameters/phoneId" }
    post:
      operationId: cloudSend
      tags: [Cloud API]
      summary: Send, or mark as read
      description: A send is queued and answered at once. One that a rule refuses later comes as a `failed` status.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CloudMessage" }
            example:
              { messaging_product: whatsapp, to: "447700900002", type: text, text: { body: Your table is booked. } }
      responses:
        "200":
          description: The answer, in Meta's shape.
          content: { application/json: { schema: { $ref: "#/components/schemas/CloudSent" } } }
        4XX: { $ref: "#/components/responses/CloudError" }
        5XX: { $ref: "#/components/responses/CloudError" }
  /cloud/{version}/{phoneId}/media:
    parameters:
      - { $ref: "#/components/parameters/cloudVersion" }
      - { $ref: "#/components/parameters/phoneId" }
    post:
      operationId: cloudUpload
      tags: [Cloud API]
      summary: Upload a file
      description: Its id can be sent in place of a link.
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [file]
              properties:
                file: { type: string, format: binary }
                type: { type: string, description: The file's MIME type. }
      responses:
        "200":
          description: The answer, in Meta's shape.
          content: { application/json: { schema: { $ref: "#/components/schemas/CloudUploaded" } } }
        4XX: { $ref: "#/components/responses/CloudError" }
        5XX: { $ref: "#/components/responses/CloudError" }
  /cloud/{version}/{objectId}:
    parameters:
      - { $ref: "#/components/parameters/cloudVersion" }
      - {
          name: objectId,
          in: path,
          required: true,
          description: "A media id, or a linked number in digits.",
          schema: { type: string },
        }
    get:
      operationId: cloudGetObject
      tags: [Cloud API]
      summary: Look up a file or a number
      description: A file's `url` is on this gateway, lasts five minutes and works with or without the token.
      responses:
        "200":
          description: The answer, in Meta's shape.
          content: { application/json: { schema: { $ref: "#/components/schemas/CloudObject" } } }
        4XX: { $ref: "#/components/responses/CloudError" }
        5XX: { $ref: "#/components/responses/CloudError" }
    delete:
      operationId: cloudDeleteMedia
      tags: [Cloud API]
      summary: Delete a file
      description: A message that still waits in the queue with this file then fails.
      responses:
        "200":
          description: The answer, in Meta's shape.
          content: { application/json: { schema: { $ref: "#/components/schemas/CloudDone" } } }
        4XX: { $ref: "#/components/responses/CloudError" }
        5XX: { $ref: "#/components/responses/CloudError" }
  /cloud/{version}/{phoneId}/phone_numbers:
    parameters:
      - { $ref: "#/components/parameters/cloudVersion" }
      - { $ref: "#/components/parameters/phoneId" }
    get:
      operationId: cloudListNumbers
      tags: [Cloud API]
      summary: List an account's numbers
      description: Each number is an account of its own, so there is one.
      responses:
        "200":
          description: The answer, in Meta's shape.
          content: { application/json: { schema: { $ref: "#/components/schemas/CloudNumbers" } } }
        4XX: { $ref: "#/components/responses/CloudError" }
        5XX: { $ref: "#/components/responses/CloudError" }
  /cloud/{version}/{phoneId}/message_templates:
    parameters:
      - { $ref: "#/components/parameters/cloudVersion" }
      - { $ref: "#/components/parameters/phoneId" }
    get:
      operationId: cloudListTemplates
      tags: [Cloud API]
      summary: List templates
      description: All of them, in one page.
      parameters:
        - { name: name, in: query, schema: { type: string, maxLength: 512 } }
        - { name: language, in: query, schema: { type: string, maxLength: 16 } }
      responses:
        "200":
          description: The answer, in Meta's shape.
          content: { application/json: { schema: { $ref: "#/components/schemas/CloudTemplates" } } }
        4XX: { $ref: "#/components/responses/CloudError" }
        5XX: { $ref: "#/components/responses/CloudError" }
    post:
      operationId: cloudCreateTemplate
      tags: [Cloud API]
      summary: Create a template
      description: It is stored here and can be sent at once. Meta does not see it.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name, language, components]
              properties:
                name: { type: string, pattern: "^[a-z0-9_]+$", maxLength: 512 }
                language: { type: string, minLength: 2, maxLength: 16 }
                category: { type: string, maxLength: 32 }
                components: { type: array, maxItems: 4, items: { $ref: "#/components/schemas/CloudComponent" } }
            example:
              {
                name: order_ready,
                language: en,
                category: UTILITY,
                components: [{ type: BODY, text: "Order {{1}} is ready." }],
              }
      responses:
        "200":
          description: The answer, in Meta's shape.
          content: { application/json: { schema: { $ref: "#/components/schemas/CloudTemplateMade" } } }
        4XX: { $ref: "#/components/responses/CloudError" }
        5XX: { $ref: "#/components/responses/CloudError" }
    delete:
      operationId: cloudDeleteTemplate
      tags: [Cloud API]
      summary: Delete a template
      description: In every language, or with `hsm_id` in one.
      parameters:
        - { name: name, in: query, required: true, schema: { type: string, maxLength: 512 } }
        - { name: hsm_id, in: query, schema: { type: string, maxLength: 32 } }
      responses:
        "200":
          description: The answer, in Meta's shape.
          content: { application/json: { schema: { $ref: "#/components/schemas/CloudDone" } } }
        4XX: { $ref: "#/components/responses/CloudError" }
        5XX: { $ref: "#/components/responses/CloudError" }

components:
  securitySchemes:
    ApiKeyAuth: { type: apiKey, in: header, name: X-API-Key }
    BearerAuth: { type: http, scheme: bearer }
  parameters:
    cloudVersion:
      { name: version, in: path, required: true, description: "Any, such as `v24.0`.", schema: { type: string } }
    phoneId:
      name: phoneId
      in: path
      required: true
      description: The linked number in digits. It stands for both the phone number id and the business account id.
      schema: { type: string }
    instanceId:
      name: instanceId
      in: path
      required: true
      description: The id of an instance.
      schema: { type: string, maxLength: 128 }
    messageId:
      name: messageId
      in: path
      required: true
      description: A WhatsApp message id.
      schema: { type: string, maxLength: 128 }
    subscriptionId:
      name: subscriptionId
      in: path
      required: true
      description: The id of a subscription.
      schema: { type: string, maxLength: 128 }
    deliveryId:
      name: deliveryId
      in: path
      required: true
      description: The id of a delivery.
      schema: { type: string, maxLength: 128 }
    tenantId:
      name: tenantId
      in: path
      required: true
      description: The id of a tenant.
      schema: { type: string, maxLength: 128 }
    keyId:
      name: keyId
      in: path
      required: true
      description: The id of a key, not the key itself.
      schema: { type: string, maxLength: 128 }
    phone:
      name: phone
      in: path
      required: true
      description: A phone number with its country code, or a JID.
      schema: { type: string, maxLength: 128 }
    limit:
      name: limit
      in: query
      description: The page size. 50 when left out.
      schema: { type: integer, minimum: 1, maximum: 200 }
    cursor:
      name: cursor
      in: query
      description: The `nextCursor` of the page before.
      schema: { type: string, minLength: 1, maxLength: 128 }
    byPerson:
      name: X-By-Person
      in: header
      description:
        "`true` when a person is behind this request, as in a help desk of your own. In a chat in handoff, only a person's message ends the contact's
        wait. A staff key always counts as a person."
      schema: { type: string, enum: ["true", "false"] }
    inboxTenant:
      name: tenantId
      in: query
      description: "For the operator: only this tenant. Other keys always get their own."
      schema: { type: string, minLength: 1, maxLength: 64 }
    inboxInstance:
      name: instanceId
      in: query
      description: Only this number.
      schema: { type: string, minLength: 1, maxLength: 64 }
    idempotencyKey:
      name: Idempotency-Key
      in: header
      description: For 24 hours, a repeat with this key and body gets the first outcome and sends nothing.
      schema: { type: string, minLength: 1, maxLength: 255 }
    webhookId:
      name: webhook-id
      in: header
      required: true
      description: The same on every try, so drop a repeat by it.
      schema: { type: string }
    webhookTimestamp:
      name: webhook-timestamp
      in: header
      required: true
      description: When this try was made, in Unix seconds.
      schema: { type: string }
    webhookSignature:
      name: webhook-signature
      in: header
      required: true
      description: A Standard Webhooks signature. For a day after a secret is rotated there are two, with a space between them.
      schema: { type: string }
    linkToken:
      name: X-Link-Token
      in: header
      required: true
      description: What follows the last slash of a `linkUrl`.
      schema: { type: string, minLength: 1, maxLength: 256 }
    chatId:
      name: chatId
      in: path
      required: true
      description: A phone number with its country code, or the JID of a contact, group or channel.
      schema: { type: string, maxLength: 128 }
    contactId:
      name: contactId
      in: path
      required: true
      description: A phone number with its country code, or a JID.
      schema: { type: string, maxLength: 128 }
    groupId:
      name: groupId
      in: path
      required: true
      description: A group's JID, which ends in @g.us.
      schema: { type: string, maxLength: 128 }
    mediaId:
      name: mediaId
      in: path
      required: true
      description: The `mediaId` of a message.
      schema: { type: string, maxLength: 128 }
    callId:
      name: callId
      in: path
      required: true
      description: The id of a call.
      schema: { type: string, maxLength: 128 }
    labelId:
      name: labelId
      in: path
      required: true
      description: The id of a label.
      schema: { type: string, maxLength: 128 }
  responses:
    CloudError:
      description: A refusal, in Meta's shape and with Meta's codes.
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties:
              error:
                type: object
                required: [message, type, code]
                properties:
                  message: { type: string }
                  type: { type: string }
                  code: { type: integer }
                  error_data:
                    { type: object, properties: { messaging_product: { type: string }, details: { type: string } } }
                  fbtrace_id: { type: string, description: The request's id in the gateway's log. }
    BadRequest:
      description: The request cannot be carried out as it is. The error names the field or cause.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    NotFound:
      description: It does not exist, or the key does not cover it.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    KeyReused:
      description: The `Idempotency-Key` was used with another body.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    Refused:
      description: Any other refusal, such as 401 for a wrong key, 403 for missing rights, 413 for a large body or 429 for too many requests.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    Upstream:
      description: A server that the gateway relies on failed.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    Unavailable:
      description: The database or WhatsApp is not available. Try again later.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
  schemas:
    Error:
      type: object
      required: [success, error, code]
      properties:
        success: { type: boolean, description: Always false. }
        error: { type: string, description: A sentence that names the cause. }
        code: { type: string, description: "A stable name for the cause, for programs." }
        hint: { type: string, description: What to do about it. }
        message: { type: string, description: "On a 401, what was wrong with the key." }
      example: { success: false, error: Instance not found, code: instance_not_found }
    Done:
      type: object
      required: [success, message]
      properties: { success: { type: boolean }, message: { type: string } }
    NextCursor:
      type: string
      nullable: true
      description: Pass it as `cursor` for the next page. Null on the last page.
    PhoneInput:
      description: A phone number with its country code, typed in any usual way, or a JID.
      anyOf: [{ type: string, maxLength: 128 }, { type: integer }]
    ConnectionState: { type: string, enum: [disconnected, connecting, connected] }
    DisconnectReason:
      type: object
      nullable: true
      description: Why the connection last ended. Null while it is up.
      required: [code, message, advice, at]
      properties:
        code: { type: string }
        message: { type: string }
        advice: { type: string, description: What the operator should do. }
        at: { type: string, format: date-time }
        until: { type: string, format: date-time, description: "When a temporary ban ends, if WhatsApp said." }
    LoggedOut:
      type: boolean
      description: Given when a number is unlinked. False means that its phone may still list the gateway under Linked devices, and `message` says how to remove it there.
    Deleted:
      type: object
      required: [success, message, loggedOut]
      properties:
        success: { type: boolean }
        message: { type: string }
        loggedOut: { $ref: "#/components/schemas/LoggedOut" }
    Instance:
      type: object
      description: One WhatsApp number.
      required:
        [
          id,
          tenantId,
          name,
          status,
          linked,
          qrCode,
          pairingCode,
          connectedPhone,
          connectedAt,
          disconnectReason,
          webhookUrl,
          behaviorSettings,
          antiBanSettings,
          antiBanHealth,
          createdAt,
          risk,
          paused,
          holds,
          hasBot,
        ]
      properties:
        id: { type: string }
        tenantId: { type: string }
        name: { type: string }
        status: { $ref: "#/components/schemas/ConnectionState" }
        linked:
          type: boolean
          description: Whether a phone has been paired, so that connecting needs no QR or code.
        qrCode:
          type: string
          nullable: true
          description: A PNG data URL while a QR waits to be scanned. Null for read-only keys.
        pairingCode:
          type: string
          nullable: true
          description: "`XXXX-XXXX` while a code waits to be typed. Null for read-only keys."
        connectedPhone: { type: string, nullable: true }
        lastPhone:
          type: string
          nullable: true
          description: The number that last logged in. It stays while the instance is offline, logged out or banned.
        connectedAt: { type: string, nullable: true, format: date-time }
        disconnectReason: { $ref: "#/components/schemas/DisconnectReason" }
        webhookUrl: { type: string, description: Empty when the instance has none of its own. }
        hasBot:
          {
            type: boolean,
            description: "Whether it has an instance webhook, its own or the default one, or a `cloud-api` subscription to its messages.",
          }
        behaviorSettings: { $ref: "#/components/schemas/BehaviorSettings" }
        antiBanSettings: { $ref: "#/components/schemas/AntiBanSettings" }
        antiBanHealth: { $ref: "#/components/schemas/AntiBanHealth" }
        createdAt: { type: string, format: date-time }
        risk:
          { type: string, enum: [low, medium, high, critical], description: The anti-ban health monitor's estimate. }
        paused: { type: boolean, description: "Whether sending is paused, by hand or by that monitor." }
        holds:
          type: array
          description: Why messages wait, from a `queue.held` event until its `queue.cleared`. At most one for each scope.
          items: { $ref: "#/components/schemas/HeldQueue" }
    BehaviorSettings:
      type: object
      required: [behaviorProfile, typingSimulation, delayEnabled, notificationGraceMs, phoneNotificationsEnabled]
      properties:
        behaviorProfile:
          type: string
          enum: [bot-native, notification-balanced, notification-max]
          description:
            "`bot-native`, the default, acts as an open WhatsApp Web tab. `notification-balanced` stays offline and waits out the grace window so that the
            phone can ring. `notification-max` also never types or marks as read."
        typingSimulation: { type: boolean, description: Show typing before a message. On by default. }
        delayEnabled: { type: boolean, description: Pause before a message as a person would. On by default. }
        notificationGraceMs:
          type: integer
          minimum: 0
          maximum: 120000
          description: How long after an inbound message the notification profiles stay silent. Starts at 12000.
        phoneNotificationsEnabled:
          type: boolean
          description: "The older switch: true picks `notification-balanced`, or `notification-max` when typing is off. A `behaviorProfile` in the same request wins."
    BehaviorUpdate:
      type: object
      properties:
        behaviorProfile:
          type: string
          enum: [bot-native, notification-balanced, notification-max]
          description:
            "`bot-native`, the default, acts as an open WhatsApp Web tab. `notification-balanced` stays offline and waits out the grace window so that the
            phone can ring. `notification-max` also never types or marks as read."
        typingSimulation: { type: boolean, description: Show typing before a message. On by default. }
        delayEnabled: { type: boolean, description: Pause before a message as a person would. On by default. }
        notificationGraceMs:
          type: integer
          minimum: 0
          maximum: 120000
          description: How long after an inbound message the notification profiles stay silent. Starts at 12000.
        phoneNotificationsEnabled:
          type: boolean
          description: "The older switch: true picks `notification-balanced`, or `notification-max` when typing is off. A `behaviorProfile` in the same request wins."
    AntiBanSettings:
      type: object
      description: The chat limits always apply. The message limits apply only while anti-ban v2 is off, or when they are custom.
      required: [preset, messagesPerHour, messagesPerDay, uniqueChatsPerHour, uniqueChatsPerDay]
      properties:
        preset: { type: string, enum: [conservative, balanced, aggressive, custom] }
        messagesPerHour: { type: integer }
        messagesPerDay: { type: integer }
        uniqueChatsPerHour: { type: integer }
        uniqueChatsPerDay: { type: integer }
    AntiBanUpdate:
      type: object
      properties:
        preset:
          type: string
          enum: [conservative, balanced, aggressive, new, higher, custom]
          description: "`new` and `higher` are read back as `custom`."
        messagesPerHour: { type: integer, minimum: 1, maximum: 1000000 }
        messagesPerDay: { type: integer, minimum: 1, maximum: 1000000 }
        uniqueChatsPerHour: { type: integer, minimum: 1, maximum: 1000000 }
        uniqueChatsPerDay: { type: integer, minimum: 1, maximum: 1000000 }
    AntiBanHealth:
      type: object
      required: [status, hourlyUsage, dailyUsage, hourlyChatsUsage, dailyChatsUsage, warnings, stats]
      properties:
        status:
          type: string
          enum: [healthy, warning, limited]
          description: "`warning` above 80 % of any limit, `limited` at 100 %."
        hourlyUsage: { type: integer, description: "Per cent of the limit, as are the next three." }
        dailyUsage: { type: integer }
        hourlyChatsUsage: { type: integer }
        dailyChatsUsage: { type: integer }
        warnings: { type: array, items: { type: string } }
        stats:
          type: object
          required:
            [
              messagesThisHour,
              messagesThisDay,
              uniqueChatsThisHour,
              uniqueChatsThisDay,
              coldChatsThisHour,
              coldChatsThisDay,
            ]
          properties:
            messagesThisHour: { type: integer }
            messagesThisDay: { type: integer }
            uniqueChatsThisHour: { type: integer }
            uniqueChatsThisDay: { type: integer }
            coldChatsThisHour:
              type: integer
              description: Chats that got something other than a reply. These count against the chat limits.
            coldChatsThisDay: { type: integer }
    InstanceSettings:
      type: object
      required: [interactiveMode, forwardGroups, webhookTimeoutMs, refusalStatus, proxyUrl, rejectCalls]
      properties:
        interactiveMode:
          type: string
          enum: [native, text]
          description: Whether buttons and lists go out as tappable controls or as numbered text.
        forwardGroups: { type: boolean, description: Post group messages to the instance webhook too. }
        webhookIncludeRaw:
          { type: boolean, description: Add the whole message to the instance webhook's payload as `raw`. }
        webhookTimeoutMs:
          type: integer
          minimum: 1000
          maximum: 120000
          description: How long a webhook may take to answer. Starts at 30000.
        maxAnswerAgeMs:
          type: integer
          minimum: 1000
          maximum: 2592000000
          description: A bot's answer that has waited this long in the send queue fails as `expired`. Starts at 86400000, a day.
        refusalStatus:
          type: integer
          enum: [200, 429]
          description: The HTTP status of a send that pacing refuses. Choose 429 if your client takes any 2xx as sent.
        proxyUrl:
          type: string
          nullable: true
          maxLength: 2048
          description: An HTTP or SOCKS proxy for the socket and media. Its password is masked when read.
        rejectCalls: { type: boolean, description: Reject every call as it rings. Calls are still logged. }
    InstanceSettingsUpdate:
      type: object
      properties:
        interactiveMode:
          type: string
          enum: [native, text]
          description: Whether buttons and lists go out as tappable controls or as numbered text.
        forwardGroups: { type: boolean, description: Post group messages to the instance webhook too. }
        webhookIncludeRaw:
          { type: boolean, description: Add the whole message to the instance webhook's payload as `raw`. }
        webhookTimeoutMs:
          type: integer
          minimum: 1000
          maximum: 120000
          description: How long a webhook may take to answer. Starts at 30000.
        maxAnswerAgeMs:
          type: integer
          minimum: 1000
          maximum: 2592000000
          description: A bot's answer that has waited this long in the send queue fails as `expired`. Starts at 86400000, a day.
        refusalStatus:
          type: integer
          enum: [200, 429]
          description: The HTTP status of a send that pacing refuses. Choose 429 if your client takes any 2xx as sent.
        proxyUrl:
          type: string
          nullable: true
          maxLength: 2048
          description: An HTTP or SOCKS proxy for the socket and media. Its password is masked when read.
        rejectCalls: { type: boolean, description: Reject every call as it rings. Calls are still logged. }
    HandoffSettings:
      type: object
      required: [resumeKeywords, resumeMessage, idleResumeMinutes, forwardInHandoff, automaticTexts, loopPauseMinutes]
      properties:
        resumeKeywords:
          type: array
          maxItems: 50
          items: { type: string, minLength: 1, maxLength: 64 }
          description: A message from the account that starts with one of these gives the chat back to the bot.
        resumeMessage:
          type: string
          maxLength: 4096
          description: Sent to the chat when the bot resumes. Empty sends nothing.
        idleResumeMinutes:
          type: integer
          minimum: 0
          maximum: 525600
          description: Resume the bot once the human has been silent this long. 0 is never.
        forwardInHandoff:
          type: boolean
          description: Keep posting to the webhook during a handoff, with `human_mode` set. Replies are ignored.
        automaticTexts:
          type: array
          maxItems: 50
          items: { type: string, minLength: 1, maxLength: 4096 }
          description: Texts that the phone sends by itself, such as a greeting or away message. They start no handoff. Case and spacing do not count.
        loopPauseMinutes:
          type: integer
          minimum: 0
          maximum: 10080
          description: How long the bot is paused in a chat where a machine keeps answering it. 0 switches the watch for loops off.
    HandoffSettingsUpdate:
      type: object
      properties:
        resumeKeywords:
          type: array
          maxItems: 50
          items: { type: string, minLength: 1, maxLength: 64 }
          description: A message from the account that starts with one of these gives the chat back to the bot.
        resumeMessage:
          type: string
          maxLength: 4096
          description: Sent to the chat when the bot resumes. Empty sends nothing.
        idleResumeMinutes:
          type: integer
          minimum: 0
          maximum: 525600
          description: Resume the bot once the human has been silent this long. 0 is never.
        forwardInHandoff:
          type: boolean
          description: Keep posting to the webhook during a handoff, with `human_mode` set. Replies are ignored.
        automaticTexts:
          type: array
          maxItems: 50
          items: { type: string, minLength: 1, maxLength: 4096 }
          description: Texts that the phone sends by itself, such as a greeting or away message. They start no handoff. Case and spacing do not count.
        loopPauseMinutes:
          type: integer
          minimum: 0
          maximum: 10080
          description: How long the bot is paused in a chat where a machine keeps answering it. 0 switches the watch for loops off.
    LoopPattern:
      type: string
      enum: [rhythm, repetition, speed, own_number, endless]
      description: What showed the contact to be a machine.
    OnboardResponse:
      type: object
      required: [success, instanceId, pairingCode, status, message, linkUrl]
      properties:
        success: { type: boolean }
        instanceId: { type: string }
        pairingCode: { type: string, nullable: true, description: Null when the number is linked already. }
        status: { $ref: "#/components/schemas/ConnectionState" }
        message: { type: string }
        linkUrl:
          {
            type: string,
            nullable: true,
            description: A page on which the number's owner gets the code without a key. It lasts a day. Null when the number is linked already.,
          }
      example:
        success: true
        instanceId: wa_5f2c9be01d7a44c3e810
        pairingCode: K7QM-2XWD
        status: connecting
        message: Type the code on the phone, under Linked devices
        linkUrl: https://gateway.example.com/link#wa_5f2c9be01d7a44c3e810/token
    ConnectionStatus:
      type: object
      required: [success, status, linked, phone, connectedAt, uptime, qrCode, pairingCode, disconnectReason]
      properties:
        success: { type: boolean }
        status: { $ref: "#/components/schemas/ConnectionState" }
        linked: { type: boolean }
        phone: { type: string, nullable: true }
        connectedAt: { type: string, nullable: true, format: date-time }
        uptime: { type: integer, nullable: true, description: Seconds since `connectedAt`. }
        qrCode:
          type: string
          nullable: true
          description: A PNG data URL while a QR waits to be scanned. Null for read-only keys.
        pairingCode:
          type: string
          nullable: true
          description: "`XXXX-XXXX` while a code waits to be typed. Null for read-only keys."
        disconnectReason: { $ref: "#/components/schemas/DisconnectReason" }
    MessageType:
      type: string
      enum:
        [
          text,
          image,
          video,
          audio,
          document,
          sticker,
          location,
          contact,
          buttons,
          list,
          button_reply,
          list_reply,
          reaction,
          edit,
          delete,
          placeholder,
          unknown,
          poll,
          vote,
          event,
          event_answer,
          pin,
          channel_invite,
          sticker_pack,
          poll_result,
          phone_request,
          story_mention,
          part,
          keep,
          album,
          product,
          order,
          payment,
          group_invite,
          carousel,
          timer,
          raw,
        ]
    MessageStatus:
      type: string
      enum: [received, queued, sent, delivered, read, played, failed]
      description: Only ever moves forward. `sent` means that WhatsApp has acknowledged it.
    MessageError:
      type: object
      nullable: true
      description: Why a message failed.
      required: [code, message]
      properties: { code: { type: string }, message: { type: string } }
    MediaState:
      type: string
      nullable: true
      enum: [pending, stored, failed, skipped, deleted, null]
      description: How far the file has got. Null when the message has none.
    ContactCard:
      type: object
      required: [displayName, phoneNumber, vcard]
      properties:
        displayName: { type: string }
        phoneNumber: { type: string, nullable: true }
        vcard: { type: string }
    MessageDetails:
      type: object
      description: What a message holds beside its text.
      properties:
        mimeType: { type: string }
        fileName: { type: string }
        sourceUrl: { type: string, description: Where an outgoing file was fetched from. }
        voiceNote: { type: boolean }
        seconds: { type: number }
        viewOnce: { type: boolean }
        location:
          type: object
          required: [latitude, longitude]
          properties:
            latitude: { type: number }
            longitude: { type: number }
            name: { type: string }
            address: { type: string }
            url: { type: string }
            accuracyMeters: { type: integer }
        contacts: { type: array, items: { $ref: "#/components/schemas/ContactCard" } }
        choices:
          type: array
          items: { $ref: "#/components/schemas/Choice" }
          description: The buttons or rows on offer.
        choiceId: { type: string, description: The button or row that was picked. }
        quotedId: { type: string }
        quotedText: { type: string }
        targetId:
          {
            type: string,
            description: "The message that a reaction, edit, delete, vote, event answer, pin, keep or part is about.",
          }
        missing:
          type: string
          enum: [view_once, absent, undecryptable, phone_only]
          description: Why a placeholder has no content.
        unknownType: { type: string, description: WhatsApp's name for a kind that the gateway cannot read. }
        mentions:
          type: array
          items: { type: string }
          description: JIDs.
        forwarded: { type: boolean }
        gif: { type: boolean }
        videoNote: { type: boolean }
        animated: { type: boolean }
        live: { type: boolean, description: "A live location, as it was when it was shared." }
        link:
          type: object
          required: [url]
          properties:
            url: { type: string }
            title: { type: string }
            description: { type: string }
        poll:
          type: object
          required: [options, selectable]
          properties:
            options:
              type: array
              items: { type: string }
            correctOption: { type: string, description: "Of a quiz." }
            selectable: { type: integer, description: How many one person may pick; 0 for any number. }
        votes:
          type: array
          items: { type: string }
          description: The options that a vote picks. None withdraws it.
        event:
          type: object
          properties:
            description: { type: string }
            startsAt: { type: string }
            endsAt: { type: string }
            location:
              type: object
              properties:
                latitude: { type: number }
                longitude: { type: number }
                name: { type: string }
                address: { type: string }
            joinLink: { type: string }
            call: { type: boolean, description: "It is a scheduled call." }
            cancelled: { type: boolean }
        answer:
          type: string
          enum: [going, not_going, maybe]
        "on": { type: boolean, description: False when a pin or keep is undone. }
        album:
          type: object
          required: [images, videos]
          properties:
            images: { type: integer }
            videos: { type: integer }
        albumId: { type: string }
        product: { $ref: "#/components/schemas/SharedProduct" }
        catalog:
          type: object
          properties:
            id: { type: string }
            title: { type: string }
            description: { type: string }
            productIds: { type: array, items: { type: string } }
        order:
          type: object
          properties:
            id: { type: string }
            title: { type: string }
            items: { type: integer }
            status: { type: string }
            total: { type: number }
            currency: { type: string }
        payment:
          type: object
          properties:
            status: { type: string, enum: [requested, sent, declined, cancelled, invoiced, invited] }
            amount: { type: number }
            currency: { type: string }
            requestId: { type: string, description: "The message that asked for the payment." }
            expiresAt: { type: string }
        invite:
          type: object
          required: [groupJid, code]
          properties:
            groupJid: { type: string }
            groupName: { type: string }
            code: { type: string }
            expiresAt: { type: string }
        cards:
          type: array
          items:
            type: object
            required: [text]
            properties:
              title: { type: string }
              text: { type: string }
              choices: { type: array, items: { $ref: "#/components/schemas/Choice" } }
              product: { $ref: "#/components/schemas/SharedProduct" }
        story:
          type: object
          properties:
            backgroundColor: { type: string }
            font: { type: integer }
        rawType: { type: string, description: WhatsApp's name for what a raw message holds. }
        pages: { type: integer }
        quotedFromMe: { type: boolean, description: "The account wrote the quoted message." }
        quotedChat: { type: string, description: "The group or `status@broadcast`, when the quoted message is there." }
        quotedProduct: { $ref: "#/components/schemas/SharedProduct" }
        mentionsAll: { type: boolean }
        mentionedMe:
          {
            type: boolean,
            description: "The account is mentioned by number, by LID, by @all, or through a mention of the message's own group.",
          }
        memberLabel: { type: string, description: "The tag that the author wears in the group." }
        referral: { $ref: "#/components/schemas/Referral" }
        disappearingSeconds: { type: integer, description: "How long phones keep the message." }
        forwardedOften: { type: boolean }
        guests: { type: integer, description: "How many others come with one who answers an event." }
        part: { $ref: "#/components/schemas/PartRole" }
        groupMentions:
          type: array
          items:
            type: object
            required: [groupJid]
            properties:
              groupJid: { type: string }
              groupName: { type: string }
        results:
          type: array
          items:
            type: object
            required: [option, votes]
            properties:
              option: { type: string }
              votes: { type: number }
        form:
          type: object
          description: "What a contact filled in, as their phone sent it."
          required: [name, values]
          properties:
            name: { type: string }
            values: { type: object, additionalProperties: true }
        entryPoint:
          type: object
          description: "How the contact came to the chat, whether or not by an advertisement."
          properties:
            source: { type: string }
            app: { type: string }
            externalSource: { type: string }
            externalMedium: { type: string }
            utmSource: { type: string }
            utmCampaign: { type: string }
            campaignId: { type: string }
        channel:
          type: object
          description: "The channel that the message was forwarded from, or that it invites to."
          properties:
            jid: { type: string }
            role: { type: string, enum: [admin, follower] }
            name: { type: string }
        stickerPack:
          type: object
          required: [stickers]
          properties:
            publisher: { type: string }
            description: { type: string }
            stickers: { type: integer }
            name: { type: string }
    Choice:
      type: object
      required: [id, text]
      properties:
        id: { type: string }
        text: { type: string }
        description: { type: string }
        url: { type: string }
        phoneNumber: { type: string }
        copyCode: { type: string }
        kind: { type: string, description: "WhatsApp's name for any other sort of button. `params` has what it holds." }
        params: { type: object, additionalProperties: true }
    SharedProduct:
      type: object
      properties:
        id: { type: string }
        title: { type: string }
        description: { type: string }
        price: { type: number }
        salePrice: { type: number }
        currency: { type: string }
        retailerId: { type: string }
        url: { type: string }
    Referral:
      type: object
      nullable: true
      description: "The advertisement or post that the contact tapped. Null in a webhook when there is none."
      properties:
        ctwaClid: { type: string, description: "The click's id, by which Meta ties a sale to the advertisement." }
        sourceId: { type: string }
        sourceType: { type: string }
        sourceUrl: { type: string }
        sourceApp: { type: string }
        title: { type: string }
        body: { type: string }
        advertiser: { type: string }
        mediaType: { type: string, enum: [image, video] }
        mediaUrl: { type: string }
        thumbnailUrl: { type: string }
        websiteUrl: { type: string }
        greeting: { type: string }
        ref: { type: string }
        ctaPayload: { type: string }
        conversionSource: { type: string }
        conversionData: { type: string, description: "Base64." }
    PartRole:
      type: string
      enum: [hd, hevc, motion, event_cover, poll_option, other]
    MessagePart:
      type: object
      description: "A further file of a message, such as the HD copy of a photo."
      required: [id, role, mimeType, mediaUrl]
      properties:
        id: { type: string }
        role: { $ref: "#/components/schemas/PartRole" }
        mimeType: { type: string, nullable: true }
        mediaUrl: { type: string, nullable: true }
    WholeMessage:
      type: object
      nullable: true
      additionalProperties: true
      description: "WhatsApp's protobuf `Message` without keys, secrets and thumbnails. Only for a webhook or subscription that asks for it."
    OrderLine:
      type: object
      required: [productId, name, variant, quantity, price, currency, imageUrl]
      properties:
        productId: { type: string, nullable: true }
        variant: { type: string, nullable: true }
        quantity: { type: number, nullable: true }
        price: { type: number, nullable: true, description: Of one. }
        currency: { type: string, nullable: true }
        imageUrl: { type: string, nullable: true }
        name: { type: string, nullable: true }
    Message:
      type: object
      required:
        [
          id,
          direction,
          origin,
          chatJid,
          from,
          to,
          senderName,
          type,
          text,
          details,
          mediaUrl,
          mediaType,
          mediaState,
          mimeType,
          fileName,
          timestamp,
          status,
          error,
          mediaId,
          starred,
          editedAt,
          deletedAt,
          reactions,
          topics,
        ]
      properties:
        id: { type: string, description: The WhatsApp message id. }
        direction: { type: string, enum: [inbound, outbound] }
        origin:
          type: string
          enum: [contact, api, reply, system, phone, import]
          description:
            "Who wrote it: a contact, an API client, a webhook's answer, the gateway, or the account's own phone. `import` is from a chat export, and has an id
            that WhatsApp does not know."
        chatJid: { type: string }
        from: { type: string, description: "A phone number, or a JID where there is none." }
        to: { type: string }
        senderName: { type: string, nullable: true }
        sentBy: { $ref: "#/components/schemas/SentBy" }
        type: { $ref: "#/components/schemas/MessageType" }
        text: { type: string }
        details: { $ref: "#/components/schemas/MessageDetails" }
        parts: { type: array, items: { $ref: "#/components/schemas/MessagePart" } }
        raw: { $ref: "#/components/schemas/WholeMessage" }
        mediaUrl:
          type: string
          nullable: true
          description: A signed link that expires. Read the message again for a fresh one.
        mediaType: { type: string, nullable: true, enum: [image, video, audio, document, sticker, null] }
        mediaState: { $ref: "#/components/schemas/MediaState" }
        mimeType: { type: string, nullable: true }
        fileName: { type: string, nullable: true }
        timestamp: { type: string, format: date-time }
        status: { $ref: "#/components/schemas/MessageStatus" }
        error: { $ref: "#/components/schemas/MessageError" }
        mediaId: { type: string, nullable: true }
        starred: { type: boolean }
        editedAt: { type: string, format: date-time, nullable: true }
        deletedAt:
          {
            type: string,
            format: date-time,
            nullable: true,
            description: "Set once it was deleted for everyone, which empties it.",
          }
        reactions:
          type: array
          items: { $ref: "#/components/schemas/Reaction" }
          description: Each person's latest.
        votes:
          type: array
          items: { $ref: "#/components/schemas/Vote" }
          description: On a poll.
        answers:
          type: array
          items: { $ref: "#/components/schemas/EventAnswer" }
          description: On an event.
        pinnedUntil: { type: string, format: date-time }
        kept: { type: boolean, description: Kept in a chat whose messages disappear. }
        topics: { type: array, items: { type: string }, description: From the topic rules that its text matched. }
    Receipt:
      type: object
      required: [recipient, status, at, deliveredAt, readAt, playedAt]
      properties:
        recipient: { type: string }
        status: { $ref: "#/components/schemas/MessageStatus" }
        at: { type: string, format: date-time }
        deliveredAt: { type: string, format: date-time, nullable: true }
        readAt: { type: string, format: date-time, nullable: true }
        playedAt: { type: string, format: date-time, nullable: true }
    MessageWithReceipts:
      type: object
      required:
        [
          id,
          direction,
          origin,
          chatJid,
          from,
          to,
          senderName,
          type,
          text,
          details,
          mediaUrl,
          mediaType,
          mediaState,
          mimeType,
          fileName,
          timestamp,
          status,
          error,
          receipts,
          mediaId,
          starred,
          editedAt,
          deletedAt,
          reactions,
          labelIds,
        ]
      properties:
        id: { type: string, description: The WhatsApp message id. }
        direction: { type: string, enum: [inbound, outbound] }
        origin:
          type: string
          enum:
            - contact
            - api
            - reply
            - system
            - phone
            - import
          description: "Who wrote it: a contact, an API client, a webhook's answer, the gateway, or the account's own phone."
        chatJid: { type: string }
        from: { type: string, description: "A phone number, or a JID where there is none." }
        to: { type: string }
        senderName: { type: string, nullable: true }
        sentBy: { $ref: "#/components/schemas/SentBy" }
        type: { $ref: "#/components/schemas/MessageType" }
        text: { type: string }
        details: { $ref: "#/components/schemas/MessageDetails" }
        parts: { type: array, items: { $ref: "#/components/schemas/MessagePart" } }
        raw: { $ref: "#/components/schemas/WholeMessage" }
        mediaUrl:
          type: string
          nullable: true
          description: A signed link that expires. Read the message again for a fresh one.
        mediaType: { type: string, nullable: true, enum: [image, video, audio, document, sticker, null] }
        mediaState: { $ref: "#/components/schemas/MediaState" }
        mimeType: { type: string, nullable: true }
        fileName: { type: string, nullable: true }
        timestamp: { type: string, format: date-time }
        status: { $ref: "#/components/schemas/MessageStatus" }
        error: { $ref: "#/components/schemas/MessageError" }
        receipts:
          type: array
          items: { $ref: "#/components/schemas/Receipt" }
          description: The furthest status of each recipient.
        mediaId: { type: string, nullable: true }
        starred: { type: boolean }
        editedAt: { type: string, format: date-time, nullable: true }
        deletedAt:
          {
            type: string,
            format: date-time,
            nullable: true,
            description: "Set once it was deleted for everyone, which empties it.",
          }
        reactions:
          type: array
          items: { $ref: "#/components/schemas/Reaction" }
          description: Each person's latest.
        votes:
          type: array
          items: { $ref: "#/components/schemas/Vote" }
          description: On a poll.
        answers:
          type: array
          items: { $ref: "#/components/schemas/EventAnswer" }
          description: On an event.
        pinnedUntil: { type: string, format: date-time }
        kept: { type: boolean, description: Kept in a chat whose messages disappear. }
        labelIds:
          type: array
          items: { type: string }
        topics:
          description: The topics whose keywords it holds.
          items:
            type: string
          type: array
    ReceivedMessage:
      type: object
      required:
        [
          id,
          direction,
          origin,
          chatJid,
          from,
          to,
          senderName,
          type,
          text,
          details,
          mediaUrl,
          mediaType,
          mediaState,
          mimeType,
          fileName,
          timestamp,
          status,
          error,
          humanMode,
          mediaId,
          starred,
          editedAt,
          deletedAt,
          reactions,
        ]
      properties:
        id: { type: string, description: The WhatsApp message id. }
        direction: { type: string, enum: [inbound, outbound] }
        origin:
          type: string
          enum: [contact, api, reply, system, phone, import]
          description: "Who wrote it: a contact, an API client, a webhook's answer, the gateway, or the account's own phone."
        chatJid: { type: string }
        from: { type: string, description: "A phone number, or a JID where there is none." }
        to: { type: string }
        senderName: { type: string, nullable: true }
        sentBy: { $ref: "#/components/schemas/SentBy" }
        type: { $ref: "#/components/schemas/MessageType" }
        text: { type: string }
        details: { $ref: "#/components/schemas/MessageDetails" }
        parts: { type: array, items: { $ref: "#/components/schemas/MessagePart" } }
        raw: { $ref: "#/components/schemas/WholeMessage" }
        mediaUrl:
          type: string
          nullable: true
          description: A signed link that expires. Read the message again for a fresh one.
        mediaType: { type: string, nullable: true, enum: [image, video, audio, document, sticker, null] }
        mediaState: { $ref: "#/components/schemas/MediaState" }
        mimeType: { type: string, nullable: true }
        fileName: { type: string, nullable: true }
        timestamp: { type: string, format: date-time }
        status: { $ref: "#/components/schemas/MessageStatus" }
        error: { $ref: "#/components/schemas/MessageError" }
        humanMode: { type: boolean, description: Whether a human has the chat. }
        mediaId: { type: string, nullable: true }
        starred: { type: boolean }
        editedAt: { type: string, format: date-time, nullable: true }
        deletedAt:
          {
            type: string,
            format: date-time,
            nullable: true,
            description: "Set once it was deleted for everyone, which empties it.",
          }
        reactions:
          type: array
          items: { $ref: "#/components/schemas/Reaction" }
          description: Each person's latest.
        votes:
          type: array
          items: { $ref: "#/components/schemas/Vote" }
          description: On a poll.
        answers:
          type: array
          items: { $ref: "#/components/schemas/EventAnswer" }
          description: On an event.
        pinnedUntil: { type: string, format: date-time }
        kept: { type: boolean, description: Kept in a chat whose messages disappear. }
        topics:
          description: The topics whose keywords it holds.
          items:
            type: string
          type: array
    SendMessageBody:
      type: object
      description: Needs `to` or its other name, `to_phone`.
      properties:
        to: { $ref: "#/components/schemas/PhoneInput" }
        message:
          {
            type: string,
            maxLength: 65536,
            description: "The text, or the caption of a file. Beside audio, a sticker, a video note, a location or a contact, it follows as a message of its own.",
          }
        to_phone: { $ref: "#/components/schemas/PhoneInput" }
        text: { type: string, maxLength: 65536, description: Another name for `message`. }
        messageType:
          type: string
          enum:
            - text
            - image
            - video
            - document
            - audio
            - buttons
            - list
            - location
            - contact
            - sticker
            - gif
            - video_note
            - carousel
            - poll
            - event
            - product
            - group_invite
          description: When left out, it follows from `buttons`, `sections`, `cards`, `poll`, `event`, `product`, `invite` or `contactCards`, and is otherwise `text`.
        mediaUrl:
          type: string
          maxLength: 4096
          description: Where to fetch the file, such as a URL from `/api/upload`.
        mimeType: { type: string, maxLength: 255, description: Counts where the bytes leave the type open. }
        fileName:
          type: string
          maxLength: 255
          description: A document's name. When left out, it is that of the upload, the Content-Disposition or the URL.
        ptt: { type: boolean, description: Send audio as a voice note. True when left out. }
        title: { type: string, maxLength: 256 }
        footer: { type: string, maxLength: 256 }
        buttons:
          type: array
          maxItems: 10
          items:
            type: object
            required: [text]
            properties:
              id: { type: string, maxLength: 256, description: Comes back as `button_id`. }
              text: { type: string, minLength: 1, maxLength: 256 }
              url:
                type: string
                maxLength: 2048
                description: Makes it a button that opens this address.
              phoneNumber:
                $ref: "#/components/schemas/PhoneInput"
              copyCode:
                type: string
                maxLength: 256
                description: Makes it a button that copies this text.
          description: Up to 10 reply buttons, or up to 3 URL, call and copy buttons.
        buttonText:
          type: string
          maxLength: 256
          description: The label that opens a list. `Menu` when left out.
        sections:
          type: array
          maxItems: 10
          items:
            type: object
            required: [rows]
            properties:
              title: { type: string, maxLength: 256 }
              rows:
                type: array
                maxItems: 50
                items:
                  type: object
                  required: [title]
                  properties:
                    id: { type: string, maxLength: 256 }
                    title: { type: string, minLength: 1, maxLength: 256 }
                    description: { type: string, maxLength: 1024 }
        latitude: { type: number, minimum: -90, maximum: 90 }
        longitude: { type: number, minimum: -180, maximum: 180 }
        locationName: { type: string, maxLength: 256 }
        locationAddress: { type: string, maxLength: 1024 }
        contactCard:
          type: object
          required: [displayName, phoneNumber]
          properties:
            displayName: { type: string, minLength: 1, maxLength: 256 }
            phoneNumber: { $ref: "#/components/schemas/PhoneInput" }
        typingSimulation: { type: boolean, description: Overrides the instance setting for this message. }
        delayEnabled: { type: boolean, description: Overrides the instance setting for this message. }
        contactName:
          type: string
          maxLength: 256
          description: Saves the recipient in the account's address book, unless it has a name there.
        skipContactSave: { type: boolean, description: Ignore `contactName`. }
        queue:
          type: boolean
          description: Answer 202 at once, and send when pacing and the connection allow.
        priority: { $ref: "#/components/schemas/Priority" }
        sendAt: { type: string, format: date-time, description: Queue the message for this time. }
        expiresAt:
          type: string
          format: date-time
          description: Fail a queued message that has not gone by this time.
        mediaBase64:
          $ref: "#/components/schemas/MediaBase64"
        quotedId:
          type: string
          maxLength: 128
          description: A stored message of the same chat to quote.
        mentions:
          type: array
          maxItems: 256
          description: People to mention. Write each in the text as `@447700900123`.
          items:
            $ref: "#/components/schemas/PhoneInput"
        linkPreview:
          type: boolean
          description: Fetch the text's first link and show its title and picture. It takes up to 5 seconds, and the text goes without a preview if it fails.
        viewOnce:
          type: boolean
          description: For an image, a video or a voice note.
        cards:
          type: array
          maxItems: 10
          items:
            $ref: "#/components/schemas/CarouselCardInput"
        contactCards:
          type: array
          maxItems: 20
          description: Several contacts in one message.
          items:
            type: object
            required:
              - displayName
              - phoneNumber
            properties:
              displayName:
                type: string
                minLength: 1
                maxLength: 256
              phoneNumber:
                $ref: "#/components/schemas/PhoneInput"
        poll:
          $ref: "#/components/schemas/PollInput"
        event:
          $ref: "#/components/schemas/EventInput"
        product:
          $ref: "#/components/schemas/ProductInput"
        invite:
          $ref: "#/components/schemas/GroupInviteInput"
    AutoSendBody:
      type: object
      description: Needs `to` or `to_phone`. `from_phone`, or `from`, picks the sending number.
      properties:
        to: { $ref: "#/components/schemas/PhoneInput" }
        message:
          {
            type: string,
            maxLength: 65536,
            description: "The text, or the caption of a file. Beside audio, a sticker, a video note, a location or a contact, it follows as a message of its own.",
          }
        from_phone: { $ref: "#/components/schemas/PhoneInput" }
        from: { $ref: "#/components/schemas/PhoneInput" }
        to_phone: { $ref: "#/components/schemas/PhoneInput" }
        text: { type: string, maxLength: 65536, description: Another name for `message`. }
        messageType:
          type: string
          enum:
            - text
            - image
            - video
            - document
            - audio
            - buttons
            - list
            - location
            - contact
            - sticker
            - gif
            - video_note
            - carousel
            - poll
            - event
            - product
            - group_invite
          description: When left out, it follows from `buttons`, `sections`, `cards`, `poll`, `event`, `product`, `invite` or `contactCards`, and is otherwise `text`.
        mediaUrl:
          type: string
          maxLength: 4096
          description: Where to fetch the file, such as a URL from `/api/upload`.
        mimeType: { type: string, maxLength: 255, description: Counts where the bytes leave the type open. }
        fileName:
          type: string
          maxLength: 255
          description: A document's name. When left out, it is that of the upload, the Content-Disposition or the URL.
        ptt: { type: boolean, description: Send audio as a voice note. True when left out. }
        title: { type: string, maxLength: 256 }
        footer: { type: string, maxLength: 256 }
        buttons:
          type: array
          maxItems: 10
          items:
            type: object
            required: [text]
            properties:
              id: { type: string, maxLength: 256, description: Comes back as `button_id`. }
              text: { type: string, minLength: 1, maxLength: 256 }
              url:
                type: string
                maxLength: 2048
                description: Makes it a button that opens this address.
              phoneNumber:
                $ref: "#/components/schemas/PhoneInput"
              copyCode:
                type: string
                maxLength: 256
                description: Makes it a button that copies this text.
          description: Up to 10 reply buttons, or up to 3 URL, call and copy buttons.
        buttonText:
          type: string
          maxLength: 256
          description: The label that opens a list. `Menu` when left out.
        sections:
          type: array
          maxItems: 10
          items:
            type: object
            required: [rows]
            properties:
              title: { type: string, maxLength: 256 }
              rows:
                type: array
                maxItems: 50
                items:
                  type: object
                  required: [title]
                  properties:
                    id: { type: string, maxLength: 256 }
                    title: { type: string, minLength: 1, maxLength: 256 }
                    description: { type: string, maxLength: 1024 }
        latitude: { type: number, minimum: -90, maximum: 90 }
        longitude: { type: number, minimum: -180, maximum: 180 }
        locationName: { type: string, maxLength: 256 }
        locationAddress: { type: string, maxLength: 1024 }
        contactCard:
          type: object
          required: [displayName, phoneNumber]
          properties:
            displayName: { type: string, minLength: 1, maxLength: 256 }
            phoneNumber: { $ref: "#/components/schemas/PhoneInput" }
        typingSimulation: { type: boolean, description: Overrides the instance setting for this message. }
        delayEnabled: { type: boolean, description: Overrides the instance setting for this message. }
        contactName:
          type: string
          maxLength: 256
          description: Saves the recipient in the account's address book, unless it has a name there.
        skipContactSave: { type: boolean, description: Ignore `contactName`. }
        queue:
          type: boolean
          description: Answer 202 at once, and send when pacing and the connection allow.
        priority: { $ref: "#/components/schemas/Priority" }
        sendAt: { type: string, format: date-time, description: Queue the message for this time. }
        expiresAt:
          type: string
          format: date-time
          description: Fail a queued message that has not gone by this time.
        mediaBase64:
          $ref: "#/components/schemas/MediaBase64"
        quotedId:
          type: string
          maxLength: 128
          description: A stored message of the same chat to quote.
        mentions:
          type: array
          maxItems: 256
          description: People to mention. Write each in the text as `@447700900123`.
          items:
            $ref: "#/components/schemas/PhoneInput"
        linkPreview:
          type: boolean
          description: Fetch the text's first link and show its title and picture. It takes up to 5 seconds, and the text goes without a preview if it fails.
        viewOnce:
          type: boolean
          description: For an image, a video or a voice note.
        cards:
          type: array
          maxItems: 10
          items:
            $ref: "#/components/schemas/CarouselCardInput"
        contactCards:
          type: array
          maxItems: 20
          description: Several contacts in one message.
          items:
            type: object
            required:
              - displayName
              - phoneNumber
            properties:
              displayName:
                type: string
                minLength: 1
                maxLength: 256
              phoneNumber:
                $ref: "#/components/schemas/PhoneInput"
        poll:
          $ref: "#/components/schemas/PollInput"
        event:
          $ref: "#/components/schemas/EventInput"
        product:
          $ref: "#/components/schemas/ProductInput"
        invite:
          $ref: "#/components/schemas/GroupInviteInput"
    ReactionBody:
      type: object
      description: Needs `to` or `to_phone`.
      required: [messageId]
      properties:
        to: { $ref: "#/components/schemas/PhoneInput" }
        to_phone: { $ref: "#/components/schemas/PhoneInput" }
        messageId: { type: string, minLength: 1, maxLength: 128, description: The message to react to. }
        emoji: { type: string, maxLength: 32, description: Empty or left out removes the reaction. }
        fromMe: { type: boolean, description: Whether the account wrote that message. }
        priority: { $ref: "#/components/schemas/Priority" }
    AutoReactionBody:
      type: object
      description: Needs `to` or `to_phone`. `from_phone`, or `from`, picks the reacting number.
      required: [messageId]
      properties:
        from_phone: { $ref: "#/components/schemas/PhoneInput" }
        from: { $ref: "#/components/schemas/PhoneInput" }
        to: { $ref: "#/components/schemas/PhoneInput" }
        to_phone: { $ref: "#/components/schemas/PhoneInput" }
        messageId: { type: string, minLength: 1, maxLength: 128, description: The message to react to. }
        emoji: { type: string, maxLength: 32, description: Empty or left out removes the reaction. }
        fromMe: { type: boolean, description: Whether the account wrote that message. }
        priority: { $ref: "#/components/schemas/Priority" }
    MessageKey:
      type: object
      required: [remoteJid, fromMe, id]
      properties: { remoteJid: { type: string }, fromMe: { type: boolean }, id: { type: string } }
    SendResult:
      type: object
      required: [sent]
      properties:
        sent: { type: boolean }
        status: { type: string, enum: [sent, queued, rate_limited, failed] }
        messageId: { type: string }
        textMessageId: { type: string, description: Of the text that follows a kind without a caption. }
        key: { $ref: "#/components/schemas/MessageKey" }
        confirmed:
          type: boolean
          description: "False when WhatsApp has not acknowledged it yet. The gateway finishes the send: do not repeat it."
        delay: { type: integer, description: Milliseconds spent on pacing and typing. }
        typingSimulation: { type: boolean }
        delayEnabled: { type: boolean }
        rule: { type: string, description: The rule that refused it. }
        reason: { type: string, description: Why it was not sent. }
        waitTime:
          type: integer
          description: Milliseconds until it could pass. Absent when waiting will not help.
    SendResponse:
      type: object
      required: [success, messageType, result]
      properties:
        success: { type: boolean }
        messageType: { type: string }
        result: { $ref: "#/components/schemas/SendResult" }
        messageId: { type: string }
        status: { type: string, enum: [sent, queued, rate_limited, failed] }
        error: { type: string, description: Repeats `result.reason`. }
        code: { type: string }
      example:
        success: true
        messageType: text
        result:
          sent: true
          messageId: 3EB0A41C77D2905BE6F3
          confirmed: true
          delay: 1840
          typingSimulation: true
          delayEnabled: true
    AutoSendResponse:
      type: array
      items:
        type: object
        required: [message_id, created_at, instance_id, from_phone, to_phone, message, message_type, status]
        properties:
          message_id: { type: string, description: "The WhatsApp message id, or a UUID when nothing was sent." }
          text_message_id: { type: string, description: Of the text that follows a kind without a caption. }
          created_at: { type: string, format: date-time }
          instance_id: { type: string }
          from_phone: { type: string }
          to_phone: { type: string }
          message: { type: string }
          message_type: { type: string }
          status: { type: string, enum: [sent, queued, rate_limited, failed] }
          confirmed:
            type: boolean
            description: "False when WhatsApp has not acknowledged it yet. The gateway finishes the send: do not repeat it."
          rule: { type: string, description: The rule that refused it. }
          reason: { type: string, description: Why it was not sent. }
          waitTime:
            type: integer
            description: Milliseconds until it could pass. Absent when waiting will not help.
      description: Always one item.
    ReactionResponse:
      type: object
      required: [success, instance_id, emoji, messageId, result]
      properties:
        success: { type: boolean }
        instance_id: { type: string }
        emoji: { type: string }
        messageId: { type: string, description: The message that was reacted to. }
        result: { $ref: "#/components/schemas/SendResult" }
        error: { type: string }
        code: { type: string }
    Priority:
      type: string
      enum: [normal, high]
      description: "`high` is for codes and the like. It goes after answers and before other queued messages, and past no rule."
    QueuedMessage:
      type: object
      required: [messageId, chatJid, to, origin, type, text, sendAt, expiresAt, tries, heldBy, priority, estimatedAt]
      properties:
        messageId: { type: string }
        chatJid: { type: string }
        to: { type: string }
        origin:
          type: string
          enum:
            - contact
            - api
            - reply
            - system
            - phone
            - import
          description: "Who wrote it: a contact, an API client, a webhook's answer, the gateway, or the account's own phone."
        type: { type: string }
        text: { type: string }
        sendAt: { type: string, format: date-time }
        expiresAt: { type: string, nullable: true, format: date-time }
        tries: { type: integer, description: Times it has gone on the wire. Above 0 it cannot be cancelled. }
        heldBy: { type: string, nullable: true, description: The rule it is waiting for. }
        priority: { $ref: "#/components/schemas/Priority" }
        estimatedAt:
          type: string
          nullable: true
          format: date-time
          description: About when it will go if nothing more is queued. Null while the number is disconnected, paused or suspended.
    LogEntry:
      type: object
      required: [id, timestamp, level, message]
      properties:
        id: { type: string }
        timestamp: { type: string, format: date-time }
        level: { type: string, enum: [info, success, warning, error] }
        message: { type: string }
    TraceAnswer:
      type: object
      required: [success, trace]
      properties:
        success: { type: boolean }
        trace:
          type: object
          required: [version, running, startedAt, endsAt, dropped, stanzas]
          properties:
            version: { type: string, description: The gateway's version. }
            running: { type: boolean }
            startedAt: { type: string, format: date-time }
            endsAt: { type: string, format: date-time }
            dropped: { type: integer, description: How many of the oldest stanzas have made room for newer ones. }
            stanzas:
              type: array
              items:
                type: object
                required: [ms, direction, stanza]
                properties:
                  ms: { type: integer, description: Milliseconds since the start. }
                  direction: { type: string, enum: [in, out] }
                  stanza:
                    {
                      type: string,
                      description: 'Its outline, such as `<ack class="message" from="user1@lid" id="id2"/>`.',
                    }
    WebhookPayload:
      type: object
      description: 'What the instance webhook receives. Answer with `{ "reply": "..." }` to write back, or `{ "skip": true }` to stay silent.'
      required:
        [
          event,
          message_id,
          created_at,
          instance_id,
          webhook_id,
          chat_jid,
          is_group,
          from_phone,
          sender_phone,
          to_phone,
          push_name,
          message,
          message_type,
          media_type,
          media_url,
          media_state,
          mime_type,
          file_name,
          status,
          human_mode,
          quoted_message,
        ]
      properties:
        event: { type: string, description: "`message`, or `test` from the test route." }
        message_id: { type: string }
        created_at: { type: string, format: date-time }
        instance_id: { type: string }
        webhook_id: { type: string, description: The instance id again. }
        chat_jid: { type: string }
        is_group: { type: boolean }
        from_phone: { type: string, nullable: true, description: Null while the contact is known only by LID. }
        sender_phone: { type: string, nullable: true, description: "The author, which matters in a group." }
        to_phone: { type: string }
        push_name: { type: string, nullable: true }
        message:
          type: string
          description: "Never empty: a message without text gets a label such as `[Image]`."
        message_type: { $ref: "#/components/schemas/MessageType" }
        media_type: { type: string, enum: [text, image, video, audio, document, sticker, location, contact] }
        media_url: { type: string, nullable: true }
        media_state: { $ref: "#/components/schemas/MediaState" }
        mime_type: { type: string, nullable: true }
        file_name: { type: string, nullable: true }
        status: { type: string, description: Always `received`. }
        human_mode: { type: boolean }
        quoted_message: { type: string, nullable: true }
        quoted_message_id: { type: string, nullable: true }
        referral: { $ref: "#/components/schemas/Referral" }
        mentions: { type: array, items: { type: string }, description: JIDs. }
        mentioned_me: { type: boolean }
        details: { $ref: "#/components/schemas/MessageDetails" }
        raw: { $ref: "#/components/schemas/WholeMessage" }
        button_id: { type: string, nullable: true, description: The button or list row that was picked. }
        latitude: { type: number, nullable: true }
        longitude: { type: number, nullable: true }
        contacts: { type: array, nullable: true, items: { $ref: "#/components/schemas/ContactCard" } }
        missing:
          type: string
          nullable: true
          enum: [view_once, absent, undecryptable, phone_only, null]
          description: Why a placeholder has no content.
        topics: { type: array, items: { type: string }, description: From the topic rules that its text matched. }
    AlertPayload:
      type: object
      description: What the alerts webhook receives.
      required: [event, instance_id, text, content, timestamp]
      properties:
        event: { type: string, enum: [antiban_risk_change, queue_held, queue_cleared] }
        instance_id: { type: string }
        text: { type: string, description: "The instance's name and what happened, where Slack and Telegram read it." }
        content: { type: string, description: "The same, where Discord reads it." }
        timestamp: { type: string, format: date-time }
        old_risk: { $ref: "#/components/schemas/Risk" }
        new_risk: { $ref: "#/components/schemas/Risk" }
        score: { type: integer, description: "With `antiban_risk_change`, as are the two risks." }
        scope: { $ref: "#/components/schemas/HeldScope" }
        rule:
          {
            type: string,
            description: "What holds the queue. With `queue_held` and `queue_cleared`, as are `scope`, `setting` and `since`.",
          }
        setting:
          { type: string, nullable: true, description: "The setting or request that changes the rule, if any does." }
        since: { type: string, format: date-time }
        waiting: { type: integer, description: "With `queue_held`, the messages that are due." }
        seconds: { type: integer, description: "With `queue_cleared`, how long the hold lasted." }
    WebhookConfig:
      type: object
      required: [success, instanceWebhookUrl, effectiveWebhookUrl, usingGlobalDefault]
      properties:
        success: { type: boolean }
        instanceWebhookUrl: { type: string, nullable: true }
        effectiveWebhookUrl: { type: string, nullable: true, description: Where messages go. }
        usingGlobalDefault: { type: boolean }
        followRedirects: { $ref: "#/components/schemas/FollowRedirects" }
        message: { type: string }
    FollowRedirects:
      type: boolean
      description: >-
        Follow up to 5 redirects to the answer, each through the address guard: 301, 302 and 303 with a GET, 307 and 308
        with the same POST. The signature, password and custom headers never go to another origin. Starts as false.
    Secret:
      type: object
      required: [success, secret]
      properties:
        success: { type: boolean }
        secret: { type: string, description: "A Standard Webhooks secret, starting with `whsec_`." }
    Risk: { type: string, enum: [low, medium, high, critical] }
    EventType:
      type: string
      enum:
        [
          message.received,
          message.sent,
          message.status,
          message.reaction,
          message.edited,
          message.deleted,
          media.stored,
          connection.changed,
          handoff.changed,
          loop.paused,
          loop.resumed,
          opt_out.changed,
          risk.changed,
          queue.held,
          queue.cleared,
          message.vote,
          message.event_answer,
          message.pinned,
          message.kept,
          story.posted,
          chat.changed,
          chat.assigned,
          group.changed,
          group.members,
          group.join_request,
          call.changed,
          presence.changed,
          label.changed,
          history.synced,
        ]
    Event:
      description: What subscriptions and the WebSocket receive.
      oneOf:
        - { $ref: "#/components/schemas/MessageReceivedEvent" }
        - { $ref: "#/components/schemas/MessageSentEvent" }
        - { $ref: "#/components/schemas/MessageStatusEvent" }
        - { $ref: "#/components/schemas/MessageReactionEvent" }
        - { $ref: "#/components/schemas/MessageEditedEvent" }
        - { $ref: "#/components/schemas/MessageDeletedEvent" }
        - { $ref: "#/components/schemas/MediaStoredEvent" }
        - { $ref: "#/components/schemas/ConnectionChangedEvent" }
        - { $ref: "#/components/schemas/HandoffChangedEvent" }
        - { $ref: "#/components/schemas/LoopPausedEvent" }
        - { $ref: "#/components/schemas/LoopResumedEvent" }
        - { $ref: "#/components/schemas/OptOutChangedEvent" }
        - { $ref: "#/components/schemas/RiskChangedEvent" }
        - { $ref: "#/components/schemas/QueueHeldEvent" }
        - { $ref: "#/components/schemas/QueueClearedEvent" }
        - { $ref: "#/components/schemas/MessageVoteEvent" }
        - { $ref: "#/components/schemas/MessageEventAnswerEvent" }
        - { $ref: "#/components/schemas/MessagePinnedEvent" }
        - { $ref: "#/components/schemas/MessageKeptEvent" }
        - { $ref: "#/components/schemas/StoryPostedEvent" }
        - { $ref: "#/components/schemas/ChatChangedEvent" }
        - { $ref: "#/components/schemas/ChatAssignedEvent" }
        - { $ref: "#/components/schemas/GroupChangedEvent" }
        - { $ref: "#/components/schemas/GroupMembersEvent" }
        - { $ref: "#/components/schemas/GroupJoinRequestEvent" }
        - { $ref: "#/components/schemas/CallChangedEvent" }
        - { $ref: "#/components/schemas/PresenceChangedEvent" }
        - { $ref: "#/components/schemas/LabelChangedEvent" }
        - { $ref: "#/components/schemas/HistorySyncedEvent" }
      discriminator:
        propertyName: type
        mapping:
          message.received: "#/components/schemas/MessageReceivedEvent"
          message.sent: "#/components/schemas/MessageSentEvent"
          message.status: "#/components/schemas/MessageStatusEvent"
          message.reaction: "#/components/schemas/MessageReactionEvent"
          message.edited: "#/components/schemas/MessageEditedEvent"
          message.deleted: "#/components/schemas/MessageDeletedEvent"
          media.stored: "#/components/schemas/MediaStoredEvent"
          connection.changed: "#/components/schemas/ConnectionChangedEvent"
          handoff.changed: "#/components/schemas/HandoffChangedEvent"
          loop.paused: "#/components/schemas/LoopPausedEvent"
          loop.resumed: "#/components/schemas/LoopResumedEvent"
          opt_out.changed: "#/components/schemas/OptOutChangedEvent"
          risk.changed: "#/components/schemas/RiskChangedEvent"
          queue.held: "#/components/schemas/QueueHeldEvent"
          queue.cleared: "#/components/schemas/QueueClearedEvent"
          message.vote: "#/components/schemas/MessageVoteEvent"
          message.event_answer: "#/components/schemas/MessageEventAnswerEvent"
          message.pinned: "#/components/schemas/MessagePinnedEvent"
          message.kept: "#/components/schemas/MessageKeptEvent"
          story.posted: "#/components/schemas/StoryPostedEvent"
          chat.changed: "#/components/schemas/ChatChangedEvent"
          chat.assigned: "#/components/schemas/ChatAssignedEvent"
          group.changed: "#/components/schemas/GroupChangedEvent"
          group.members: "#/components/schemas/GroupMembersEvent"
          group.join_request: "#/components/schemas/GroupJoinRequestEvent"
          call.changed: "#/components/schemas/CallChangedEvent"
          presence.changed: "#/components/schemas/PresenceChangedEvent"
          label.changed: "#/components/schemas/LabelChangedEvent"
          history.synced: "#/components/schemas/HistorySyncedEvent"
    MessageReceivedEvent:
      type: object
      description: A contact wrote.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [message.received] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/ReceivedMessage" }
    MessageSentEvent:
      type: object
      description: The account sent a message, through the gateway or from its phone.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [message.sent] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/Message" }
    MessageStatusEvent:
      type: object
      description: An outgoing message moved on, or failed.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [message.status] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [messageId, chatJid, status, recipient, error]
          properties:
            messageId: { type: string }
            chatJid: { type: string }
            status: { $ref: "#/components/schemas/MessageStatus" }
            recipient: { type: string, nullable: true }
            error: { $ref: "#/components/schemas/MessageError" }
    MessageReactionEvent:
      type: object
      description: Someone reacted to the message in `details.targetId`.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [message.reaction] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/Message" }
    MessageEditedEvent:
      type: object
      description: Someone edited the message in `details.targetId`.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [message.edited] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/Message" }
    MessageDeletedEvent:
      type: object
      description: Someone deleted the message in `details.targetId`.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [message.deleted] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/Message" }
    MediaStoredEvent:
      type: object
      description: A file arrived after its message had been delivered without it.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [media.stored] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [messageId, chatJid, mediaUrl]
          properties: { messageId: { type: string }, chatJid: { type: string }, mediaUrl: { type: string } }
    ConnectionChangedEvent:
      type: object
      description: The number went online or offline.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [connection.changed] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [status, phone, disconnectReason]
          properties:
            status: { $ref: "#/components/schemas/ConnectionState" }
            phone: { type: string, nullable: true }
            disconnectReason: { $ref: "#/components/schemas/DisconnectReason" }
    HandoffChangedEvent:
      type: object
      description: A chat went to a human, or back to the bot.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [handoff.changed] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [chatJid, active, cause]
          properties:
            chatJid: { type: string }
            active: { type: boolean }
            cause: { type: string, enum: [phone, api, keyword, idle] }
            warning:
              type: string
              description: Given when the phone answered within seconds, as it does with an automatic greeting.
    ChatAssignedEvent:
      type: object
      description: A chat was given to a person, or their name was taken off. The end of a handoff does that without this event.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [chat.assigned] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [chatJid, assignee, by]
          properties:
            chatJid: { type: string }
            assignee: { $ref: "#/components/schemas/Assignee" }
            by: { $ref: "#/components/schemas/SentBy" }
    LoopPausedEvent:
      type: object
      description: A machine kept answering the bot, which is now paused in that chat.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [loop.paused] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [chatJid, pattern, until, message]
          properties:
            chatJid: { type: string }
            pattern: { $ref: "#/components/schemas/LoopPattern" }
            until: { type: string, format: date-time }
            message: { type: string }
    LoopResumedEvent:
      type: object
      description: The bot answers in a chat again after a loop.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [loop.resumed] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [chatJid, cause]
          properties:
            chatJid: { type: string }
            cause: { type: string, enum: [api, time] }
    OptOutChangedEvent:
      type: object
      description: A contact opted out, or back in.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [opt_out.changed] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [chatJid, optedOut, source]
          properties:
            chatJid: { type: string }
            optedOut: { type: boolean }
            source: { type: string, enum: [keyword, api] }
    RiskChangedEvent:
      type: object
      description: The estimated ban risk rose to a higher level.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [risk.changed] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [oldRisk, newRisk, score, message]
          properties:
            oldRisk: { $ref: "#/components/schemas/Risk" }
            newRisk: { $ref: "#/components/schemas/Risk" }
            score: { type: integer }
            message: { type: string }
    HeldScope:
      type: string
      enum: [all, answers, others]
      description: Whose messages wait. `answers` are those to customers who await one.
    HeldQueue:
      type: object
      description: Why messages wait.
      required: [scope, rule, setting, message, since]
      properties:
        scope: { $ref: "#/components/schemas/HeldScope" }
        rule:
          type: string
          description: "`connection`, `paused`, `suspended`, `quota_exceeded`, `database`, or an anti-ban rule such as `per_hour`."
        setting: { type: string, nullable: true, description: "The setting or request that changes it, if any does." }
        message: { type: string, description: "The cause and the cure, for people." }
        since: { type: string, format: date-time }
    QueueHeldEvent:
      type: object
      description: An answer has waited a minute, or queued messages are held. It takes the place of an earlier one of the same scope.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [queue.held] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [scope, rule, setting, message, since, waiting]
          properties:
            scope: { $ref: "#/components/schemas/HeldScope" }
            rule: { type: string, description: As in `HeldQueue`. }
            setting: { type: string, nullable: true }
            message: { type: string }
            since: { type: string, format: date-time }
            waiting: { type: integer, description: The messages that are due. }
    QueueClearedEvent:
      type: object
      description: The hold of this scope is over.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type: { type: string, enum: [queue.cleared] }
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [scope, rule, setting, message, since, seconds]
          properties:
            scope: { $ref: "#/components/schemas/HeldScope" }
            rule: { type: string, description: As in `HeldQueue`. }
            setting: { type: string, nullable: true }
            message: { type: string }
            since: { type: string, format: date-time }
            seconds: { type: integer, description: How long it lasted. }
    Subscription:
      type: object
      required: [id, instanceId, url, events, headers, enabled, createdAt]
      properties:
        id: { type: string }
        instanceId: { type: string, nullable: true, description: Null covers all of the tenant's instances. }
        url: { type: string, minLength: 1, maxLength: 2048 }
        events:
          type: array
          maxItems: 50
          items: { $ref: "#/components/schemas/EventType" }
          description: Empty means all of them.
        headers:
          type: object
          additionalProperties: { type: string, maxLength: 4096 }
          description: Added to every request. Values read back as `***`, and writing `***` keeps one.
          maxProperties: 20
        enabled: { type: boolean }
        includeRaw: { type: boolean, description: Add the whole message as `data.raw` to events that show one. }
        followRedirects: { $ref: "#/components/schemas/FollowRedirects" }
        format: { $ref: "#/components/schemas/SubscriptionFormat" }
        createdAt: { type: string, format: date-time }
    SubscriptionFormat:
      type: string
      enum: [events, cloud-api]
      description: "`events`, the default, posts each `Event`. `cloud-api` posts messages and statuses as Meta's Cloud API does. It cannot be changed later."
    VerifyToken:
      type: string
      maxLength: 512
      description: For the format `cloud-api`. The URL must pass Meta's challenge with this token whenever either is saved. It is never shown again, and an empty one removes it.
    Delivery:
      type: object
      required: [id, endpoint, event, chatJid, state, attempts, tries, nextAttemptAt, createdAt]
      properties:
        id: { type: string, description: "Sent as `webhook-id`, the same on every try." }
        endpoint: { type: string, description: "`instance`, `alert`, `chatwoot`, or the id of a subscription." }
        event: { type: string }
        chatJid: { type: string, nullable: true }
        state: { type: string, enum: [pending, delivered, dead] }
        attempts: { type: integer }
        tries:
          type: array
          items:
            type: object
            required: [at, status, durationMs, error]
            properties:
              at: { type: string, format: date-time }
              status: { type: integer, nullable: true, description: The receiver's HTTP status. }
              durationMs: { type: integer }
              error: { type: string, nullable: true }
              warning: { type: string, nullable: true, description: What was amiss with a successful answer. }
          description: The latest tries, oldest first. In the last ten, an error or warning ends with the start of the answer.
        warning: { type: string, nullable: true, description: "The last try's warning, such as why no reply was sent." }
        nextAttemptAt: { type: string, nullable: true, format: date-time }
        createdAt: { type: string, format: date-time }
    DeliveryWithPayload:
      type: object
      required: [id, endpoint, event, chatJid, state, attempts, tries, nextAttemptAt, createdAt, payload]
      properties:
        id: { type: string, description: "Sent as `webhook-id`, the same on every try." }
        endpoint: { type: string, description: "`instance`, `alert`, `chatwoot`, or the id of a subscription." }
        event: { type: string }
        chatJid: { type: string, nullable: true }
        state: { type: string, enum: [pending, delivered, dead] }
        attempts: { type: integer }
        tries:
          type: array
          items:
            type: object
            required: [at, status, durationMs, error]
            properties:
              at: { type: string, format: date-time }
              status: { type: integer, nullable: true, description: The receiver's HTTP status. }
              durationMs: { type: integer }
              error: { type: string, nullable: true }
              warning: { type: string, nullable: true, description: What was amiss with a successful answer. }
          description: The latest tries, oldest first. In the last ten, an error or warning ends with the start of the answer.
        warning: { type: string, nullable: true, description: "The last try's warning, such as why no reply was sent." }
        nextAttemptAt: { type: string, nullable: true, format: date-time }
        createdAt: { type: string, format: date-time }
        payload: { type: object, additionalProperties: true, description: The body that is posted. }
    ModuleSwitch: { type: object, required: [enabled], properties: { enabled: { type: boolean } } }
    ModuleSwitchUpdate: { type: object, properties: { enabled: { type: boolean } } }
    AntibanConfig:
      type: object
      required: [enabled, preset, answerFactor, overrides, modules, alertsWebhook]
      properties:
        enabled:
          type: boolean
          description: When false, only the hour and day limits and the manual pause apply.
        preset: { type: string, enum: [conservative, moderate, aggressive] }
        answerFactor:
          type: integer
          minimum: 1
          maximum: 100
          description: >-
            An answer is the first message to a chat after it wrote. Answers have an allowance of their own, this many
            times the preset's limits, at gaps that much shorter. At 1 all messages share one allowance. An override
            binds every message whatever the factor. New instances start at 4.
        overrides:
          type: object
          properties:
            maxPerMinute: { type: integer, minimum: 1, maximum: 1000000 }
            maxPerHour: { type: integer, minimum: 1, maximum: 1000000 }
            maxPerDay: { type: integer, minimum: 1, maximum: 1000000 }
            maxIdenticalPerHour: { type: integer, minimum: 1, maximum: 1000000 }
            minDelayMs: { type: integer, minimum: 0, maximum: 3600000 }
            maxDelayMs: { type: integer, minimum: 0, maximum: 3600000 }
        modules:
          type: object
          required:
            [
              warmup,
              replyRatio,
              contactGraph,
              presence,
              retryTracker,
              reconnectThrottle,
              lidResolver,
              sessionStability,
              stealthConnect,
            ]
          properties:
            warmup: { $ref: "#/components/schemas/ModuleSwitch" }
            replyRatio: { $ref: "#/components/schemas/ModuleSwitch" }
            contactGraph: { $ref: "#/components/schemas/ModuleSwitch" }
            presence:
              type: object
              required: [enabled, circadianProfile, timezone]
              properties:
                enabled: { type: boolean }
                circadianProfile: { type: string, enum: [default, nightOwl, earlyBird, always_on] }
                timezone:
                  type: string
                  minLength: 1
                  maxLength: 64
                  description: An IANA name such as Europe/Lisbon.
            retryTracker: { $ref: "#/components/schemas/ModuleSwitch" }
            reconnectThrottle: { $ref: "#/components/schemas/ModuleSwitch" }
            lidResolver: { $ref: "#/components/schemas/ModuleSwitch" }
            sessionStability: { $ref: "#/components/schemas/ModuleSwitch" }
            stealthConnect: { $ref: "#/components/schemas/ModuleSwitch" }
        alertsWebhook:
          type: string
          nullable: true
          maxLength: 2048
          description: Told when the risk rises. Null falls back to `ALERT_WEBHOOK_URL`.
    AntibanConfigUpdate:
      type: object
      properties:
        enabled:
          type: boolean
          description: When false, only the hour and day limits and the manual pause apply.
        preset: { type: string, enum: [conservative, moderate, aggressive] }
        answerFactor:
          type: integer
          minimum: 1
          maximum: 100
          description: >-
            An answer is the first message to a chat after it wrote. Answers have an allowance of their own, this many
            times the preset's limits, at gaps that much shorter. At 1 all messages share one allowance. An override
            binds every message whatever the factor. New instances start at 4.
        overrides:
          type: object
          nullable: true
          description: Replace the preset's values. Null removes one, or all.
          properties:
            maxPerMinute: { type: integer, nullable: true, minimum: 1, maximum: 1000000 }
            maxPerHour: { type: integer, nullable: true, minimum: 1, maximum: 1000000 }
            maxPerDay: { type: integer, nullable: true, minimum: 1, maximum: 1000000 }
            maxIdenticalPerHour: { type: integer, nullable: true, minimum: 1, maximum: 1000000 }
            minDelayMs: { type: integer, nullable: true, minimum: 0, maximum: 3600000 }
            maxDelayMs: { type: integer, nullable: true, minimum: 0, maximum: 3600000 }
        modules:
          type: object
          properties:
            warmup: { $ref: "#/components/schemas/ModuleSwitchUpdate" }
            replyRatio: { $ref: "#/components/schemas/ModuleSwitchUpdate" }
            contactGraph: { $ref: "#/components/schemas/ModuleSwitchUpdate" }
            presence:
              type: object
              properties:
                enabled: { type: boolean }
                circadianProfile: { type: string, enum: [default, nightOwl, earlyBird, always_on] }
                timezone:
                  type: string
                  minLength: 1
                  maxLength: 64
                  description: An IANA name such as Europe/Lisbon.
            retryTracker: { $ref: "#/components/schemas/ModuleSwitchUpdate" }
            reconnectThrottle: { $ref: "#/components/schemas/ModuleSwitchUpdate" }
            lidResolver: { $ref: "#/components/schemas/ModuleSwitchUpdate" }
            sessionStability: { $ref: "#/components/schemas/ModuleSwitchUpdate" }
            stealthConnect: { $ref: "#/components/schemas/ModuleSwitchUpdate" }
        alertsWebhook:
          type: string
          nullable: true
          maxLength: 2048
          description: Told when the risk rises. Null falls back to `ALERT_WEBHOOK_URL`.
    AntibanHealth:
      type: object
      required: [risk, score, recommendation, reasons, isPaused, pausedBy]
      properties:
        risk: { $ref: "#/components/schemas/Risk" }
        score: { type: integer, minimum: 0, maximum: 100 }
        recommendation: { type: string }
        reasons: { type: array, items: { type: string } }
        isPaused: { type: boolean }
        pausedBy: { type: string, nullable: true, enum: [operator, risk, null] }
    Warmup:
      type: object
      required: [phase, day, totalDays, todayLimit, todaySent, progress, complete]
      properties:
        phase: { type: string, enum: [warming, graduated] }
        day: { type: integer }
        totalDays: { type: integer }
        todayLimit: { type: integer, description: -1 once graduated. }
        todaySent: { type: integer }
        progress: { type: integer, description: Per cent. }
        complete: { type: boolean }
    AllowanceWindow:
      type: object
      required: [used, limit, shared]
      properties:
        used: { type: integer }
        limit: { type: integer, nullable: true, description: Null is no limit. }
        shared: { type: boolean, description: Whether answers and other messages count against it together. }
    Allowance:
      type: object
      required: [perMinute, perHour, perDay, gap]
      properties:
        perMinute: { $ref: "#/components/schemas/AllowanceWindow" }
        perHour: { $ref: "#/components/schemas/AllowanceWindow" }
        perDay: { $ref: "#/components/schemas/AllowanceWindow" }
        gap:
          type: object
          required: [minDelayMs, maxDelayMs, shared]
          properties:
            minDelayMs: { type: integer }
            maxDelayMs: { type: integer }
            shared: { type: boolean, description: Whether answers and other messages wait in one line. }
    Allowances:
      type: object
      description: The limits in force for answers and for all other messages, and how much of each is used.
      required: [answerFactor, answers, others]
      properties:
        answerFactor: { type: integer, description: The factor in force. It is 1 while v2 is off. }
        answers: { $ref: "#/components/schemas/Allowance" }
        others: { $ref: "#/components/schemas/Allowance" }
    RateLimiterState:
      type: object
      required: [lastMinute, lastHour, lastDay, inLine, allowances, limits]
      properties:
        allowances: { $ref: "#/components/schemas/Allowances" }
        lastMinute: { type: integer }
        lastHour: { type: integer }
        lastDay: { type: integer }
        inLine: { type: integer, description: Sends that have passed the gate and are not out yet. }
        limits:
          type: object
          required: [perMinute, perHour, perDay, identicalPerHour, minDelayMs, maxDelayMs, firstContactDelayMs]
          properties:
            perMinute: { type: integer, nullable: true }
            perHour: { type: integer }
            perDay: { type: integer }
            identicalPerHour: { type: integer, nullable: true }
            minDelayMs: { type: integer }
            maxDelayMs: { type: integer }
            firstContactDelayMs: { type: integer }
    TimelockState:
      type: object
      description: WhatsApp's own hold on messages to new contacts.
      required: [isActive, expiresAt, confirmed, enforcementType]
      properties:
        isActive: { type: boolean }
        expiresAt: { type: string, nullable: true, format: date-time }
        confirmed: { type: boolean, description: Whether the end time came from WhatsApp. }
        enforcementType: { type: string, nullable: true }
    NewChatQuotaState:
      type: object
      nullable: true
      description: Null unless WhatsApp reports one for the account.
      required: [total, used, status]
      properties: { total: { type: integer }, used: { type: integer }, status: { type: string } }
    ReplyRatioState:
      type: object
      required: [enabled, minMessages, minRatio, holdMs, repliesLastDay, coldSendsLastDay]
      properties:
        enabled: { type: boolean }
        minMessages: { type: number }
        minRatio: { type: number }
        holdMs: { type: number }
        repliesLastDay: { type: integer }
        coldSendsLastDay: { type: integer }
    ContactGraphState:
      type: object
      required: [enabled, strangersToday, maxStrangersPerDay]
      properties:
        enabled: { type: boolean }
        strangersToday: { type: integer }
        maxStrangersPerDay: { type: integer }
    PresenceState:
      type: object
      required: [enabled, circadianProfile, timezone, localHour, slowdown]
      properties:
        enabled: { type: boolean }
        circadianProfile: { type: string, enum: [default, nightOwl, earlyBird, always_on] }
        timezone: { type: string, minLength: 1, maxLength: 64, description: An IANA name such as Europe/Lisbon. }
        localHour: { type: number }
        slowdown: { type: number }
    RetryTrackerState:
      type: object
      required: [enabled, totalRetries, spiralsDetected, activeRetries, byReason]
      properties:
        enabled: { type: boolean }
        totalRetries: { type: integer }
        spiralsDetected: { type: integer }
        activeRetries: { type: integer }
        byReason: { type: object, additionalProperties: { type: integer } }
    ReconnectThrottleState:
      type: object
      required: [enabled, isThrottled, percent]
      properties: { enabled: { type: boolean }, isThrottled: { type: boolean }, percent: { type: number } }
    LidResolverState:
      type: object
      required: [enabled, totalMappings]
      properties: { enabled: { type: boolean }, totalMappings: { type: integer } }
    SessionStabilityState:
      type: object
      required: [enabled, badMacCount, isDegraded]
      properties: { enabled: { type: boolean }, badMacCount: { type: integer }, isDegraded: { type: boolean } }
    StealthConnectState:
      type: object
      required: [enabled, browser]
      properties:
        enabled: { type: boolean }
        browser: { type: array, nullable: true, items: { type: string } }
    ReconnectState:
      type: object
      required: [failures, lastCode, backoffMs]
      properties:
        failures: { type: integer }
        lastCode: { type: integer, nullable: true }
        backoffMs: { type: number }
    AntibanStatus:
      type: object
      required:
        [
          enabled,
          running,
          preset,
          config,
          health,
          warmup,
          rateLimiter,
          timelock,
          newChatQuota,
          replyRatio,
          contactGraph,
          presence,
          retryTracker,
          reconnectThrottle,
          lidResolver,
          sessionStability,
          stealthConnect,
          reconnect,
          stats,
        ]
      properties:
        enabled: { type: boolean }
        running: { type: boolean, description: Whether the number is connected. }
        preset: { type: string, enum: [conservative, moderate, aggressive] }
        config: { $ref: "#/components/schemas/AntibanConfig" }
        health: { $ref: "#/components/schemas/AntibanHealth" }
        warmup: { $ref: "#/components/schemas/Warmup" }
        rateLimiter: { $ref: "#/components/schemas/RateLimiterState" }
        timelock: { $ref: "#/components/schemas/TimelockState" }
        newChatQuota: { $ref: "#/components/schemas/NewChatQuotaState" }
        replyRatio: { $ref: "#/components/schemas/ReplyRatioState" }
        contactGraph: { $ref: "#/components/schemas/ContactGraphState" }
        presence: { $ref: "#/components/schemas/PresenceState" }
        retryTracker: { $ref: "#/components/schemas/RetryTrackerState" }
        reconnectThrottle: { $ref: "#/components/schemas/ReconnectThrottleState" }
        lidResolver: { $ref: "#/components/schemas/LidResolverState" }
        sessionStability: { $ref: "#/components/schemas/SessionStabilityState" }
        stealthConnect: { $ref: "#/components/schemas/StealthConnectState" }
        reconnect: { $ref: "#/components/schemas/ReconnectState" }
        stats:
          type: object
          description: The modules again, where older clients look for them.
          required:
            [
              health,
              warmup,
              rateLimiter,
              timelock,
              newChatQuota,
              replyRatio,
              contactGraph,
              presence,
              retryTracker,
              reconnectThrottle,
              lidResolver,
              sessionStability,
              stealthConnect,
              reconnect,
            ]
          properties:
            health: { $ref: "#/components/schemas/AntibanHealth" }
            warmup: { $ref: "#/components/schemas/Warmup" }
            rateLimiter: { $ref: "#/components/schemas/RateLimiterState" }
            timelock: { $ref: "#/components/schemas/TimelockState" }
            newChatQuota: { $ref: "#/components/schemas/NewChatQuotaState" }
            replyRatio: { $ref: "#/components/schemas/ReplyRatioState" }
            contactGraph: { $ref: "#/components/schemas/ContactGraphState" }
            presence: { $ref: "#/components/schemas/PresenceState" }
            retryTracker: { $ref: "#/components/schemas/RetryTrackerState" }
            reconnectThrottle: { $ref: "#/components/schemas/ReconnectThrottleState" }
            lidResolver: { $ref: "#/components/schemas/LidResolverState" }
            sessionStability: { $ref: "#/components/schemas/SessionStabilityState" }
            stealthConnect: { $ref: "#/components/schemas/StealthConnectState" }
            reconnect: { $ref: "#/components/schemas/ReconnectState" }
    OptOut:
      type: object
      required: [chatJid, phone, source, createdAt]
      properties:
        chatJid: { type: string }
        phone: { type: string, nullable: true }
        source: { type: string, enum: [keyword, api] }
        createdAt: { type: string, format: date-time }
    OptOutSettings:
      type: object
      required: [enabled, stopKeywords, startKeywords]
      properties:
        enabled: { type: boolean, description: Whether keywords change the list. The list itself always applies. }
        stopKeywords:
          type: array
          maxItems: 50
          items: { type: string, minLength: 1, maxLength: 50 }
          description: A message that is only one of these opts its sender out.
        startKeywords:
          type: array
          maxItems: 50
          items: { type: string, minLength: 1, maxLength: 50 }
          description: A message that is only one of these opts its sender back in.
    OptOutSettingsUpdate:
      type: object
      properties:
        enabled: { type: boolean, description: Whether keywords change the list. The list itself always applies. }
        stopKeywords:
          type: array
          maxItems: 50
          items: { type: string, minLength: 1, maxLength: 50 }
          description: A message that is only one of these opts its sender out.
        startKeywords:
          type: array
          maxItems: 50
          items: { type: string, minLength: 1, maxLength: 50 }
          description: A message that is only one of these opts its sender back in.
    Tenant:
      type: object
      required: [id, name, maxInstances, maxMessagesPerMonth, suspended, instanceCount, createdAt]
      properties:
        id: { type: string }
        name: { type: string, minLength: 1, maxLength: 200 }
        maxInstances:
          type: integer
          nullable: true
          minimum: 0
          maximum: 2147483647
          description: How many instances it may have. Null is no limit.
        maxMessagesPerMonth:
          type: integer
          nullable: true
          minimum: 0
          maximum: 2147483647
          description: How many messages it may send in a UTC month. Null is no limit.
        suspended:
          type: boolean
          description: Its keys are refused and its sends wait. Its numbers stay linked and go on receiving.
        instanceCount: { type: integer }
        createdAt: { type: string, format: date-time }
    Person:
      type: object
      required: [keyId, name]
      properties:
        keyId: { type: string }
        name: { type: string }
    Assignee:
      type: object
      nullable: true
      description: The person whose chat it is.
      required: [keyId, name]
      properties:
        keyId: { type: string }
        name: { type: string }
    SentBy:
      type: object
      nullable: true
      description: The key that asked for an API send, as it was named then. Null for any other `origin`, and for messages of release 0.1.0.
      required: [keyId, name, person]
      properties:
        keyId: { type: string, nullable: true, description: Null for the operator. }
        name: { type: string }
        person: { type: boolean, description: "True for a staff key, the console, and a request with `X-By-Person`." }
    Invitation:
      type: object
      required: [url, expiresAt]
      properties:
        url: { type: string, description: Whoever opens it first gets the key. It cannot be read again. }
        expiresAt: { type: string, format: date-time }
    InboxCounts:
      type: object
      required: [id, waiting, mine, unread]
      properties:
        id: { type: string, description: The id of an instance. }
        waiting: { type: integer }
        mine: { type: integer }
        unread: { type: integer }
    InstanceSummary:
      type: object
      required: [id, tenantId, name, status, linked, connectedPhone, paused, hasBot]
      properties:
        id: { type: string }
        tenantId: { type: string }
        name: { type: string }
        status: { $ref: "#/components/schemas/ConnectionState" }
        linked: { type: boolean }
        connectedPhone: { type: string, nullable: true }
        paused: { type: boolean, description: Whether sending is paused. }
        hasBot:
          {
            type: boolean,
            description: "Whether it has an instance webhook, its own or the default one, or a `cloud-api` subscription to its messages.",
          }
    ApiKey:
      type: object
      required:
        [
          id,
          role,
          tenantId,
          instanceId,
          instanceIds,
          name,
          prefix,
          readOnly,
          expiresAt,
          lastUsedAt,
          revokedAt,
          invitedUntil,
          createdAt,
        ]
      properties:
        id: { type: string }
        tenantId: { type: string }
        instanceId: { type: string, nullable: true, description: Set when the role is `instance`. }
        instanceIds:
          { type: array, nullable: true, items: { type: string }, description: Set when the role is `staff`. }
        role: { type: string, enum: [tenant, instance, staff] }
        invitedUntil:
          {
            type: string,
            nullable: true,
            format: date-time,
            description: The end of an invitation that has not been accepted.,
          }
        name: { type: string }
        prefix:
          {
            type: string,
            description: "Its first characters, to tell it from others. Empty until a first invitation is accepted.",
          }
        readOnly: { type: boolean }
        expiresAt: { type: string, nullable: true, format: date-time }
        lastUsedAt: { type: string, nullable: true, format: date-time, description: Exact to the minute. }
        revokedAt: { type: string, nullable: true, format: date-time }
        createdAt: { type: string, format: date-time }
    AuditEntry:
      type: object
      required: [id, tenantId, instanceId, actor, action, target, fields, ip, at]
      properties:
        id: { type: integer }
        tenantId: { type: string, nullable: true }
        instanceId: { type: string, nullable: true }
        actor: { type: string, description: "`operator`, or the id of a key." }
        action: { type: string, description: The operationId. }
        target: { type: string, nullable: true, description: The id of what was made or changed. }
        fields:
          type: array
          items: { type: string }
          description: The names of the fields in the request. Values are never kept.
        ip: { type: string }
        at: { type: string, format: date-time }
    SystemSettings:
      type: object
      required: [logLevel, downloadMedia, maxMediaSizeMB, retention]
      properties:
        logLevel:
          type: string
          enum: [trace, debug, info, warn, error, fatal, silent]
          description: Lasts until the next start, when `LOG_LEVEL` applies again.
        downloadMedia: { type: boolean, description: Whether inbound files are fetched and stored. }
        maxMediaSizeMB: { type: integer, minimum: 1, maximum: 2048 }
        retention:
          type: object
          required: [messagesDays, mediaDays, deliveriesDays, eventsDays, auditDays, presenceDays]
          properties:
            messagesDays:
              type: integer
              nullable: true
              minimum: 1
              maximum: 36500
              description: Null keeps for ever.
            mediaDays:
              type: integer
              nullable: true
              minimum: 1
              maximum: 36500
              description: Null keeps for ever.
            deliveriesDays: { type: integer, minimum: 1, maximum: 36500 }
            eventsDays:
              type: integer
              minimum: 1
              maximum: 36500
              description: How far back a WebSocket can resume.
            auditDays: { type: integer, minimum: 1, maximum: 36500 }
            presenceDays: { type: integer, minimum: 1, maximum: 36500 }
    SystemSettingsUpdate:
      type: object
      properties:
        logLevel:
          type: string
          enum: [trace, debug, info, warn, error, fatal, silent]
          description: Lasts until the next start, when `LOG_LEVEL` applies again.
        downloadMedia: { type: boolean, description: Whether inbound files are fetched and stored. }
        maxMediaSizeMB: { type: integer, minimum: 1, maximum: 2048 }
        retention:
          type: object
          properties:
            messagesDays:
              type: integer
              nullable: true
              minimum: 1
              maximum: 36500
              description: Null keeps for ever.
            mediaDays:
              type: integer
              nullable: true
              minimum: 1
              maximum: 36500
              description: Null keeps for ever.
            deliveriesDays: { type: integer, minimum: 1, maximum: 36500 }
            eventsDays:
              type: integer
              minimum: 1
              maximum: 36500
              description: How far back a WebSocket can resume.
            auditDays: { type: integer, minimum: 1, maximum: 36500 }
            presenceDays: { type: integer, minimum: 1, maximum: 36500 }
    TenantMonth:
      type: object
      required: [id, name, quota, quotaReached, sent, received, instances]
      properties:
        id: { type: string }
        name: { type: string }
        quota:
          type: integer
          nullable: true
          description: "`maxMessagesPerMonth` as it stood at the month's end, or stands now. Null is no limit."
        quotaReached: { type: boolean }
        sent: { type: integer }
        received: { type: integer }
        instances:
          type: array
          description: Those that existed in the month and have ever been linked, idle ones included.
          items:
            type: object
            required: [id, name, phone, deleted, sent, received]
            properties:
              id: { type: string }
              name: { type: string }
              phone: { type: string, nullable: true, description: The number that it was last linked to. }
              deleted: { type: boolean }
              sent: { type: integer }
              received: { type: integer }
    InstanceFigures:
      type: object
      required: [id, sentToday, receivedToday, failingDeliveries, deadDeliveries, queued]
      properties:
        id: { type: string }
        sentToday: { type: integer }
        receivedToday: { type: integer }
        failingDeliveries: { type: integer, description: Webhook calls that have failed and are still being tried. }
        deadDeliveries: { type: integer, description: Webhook calls that were given up and can be replayed. }
        queued: { type: integer, description: Outgoing messages that WhatsApp has not acknowledged yet. }
    LinkProgress:
      type: object
      required: [state, phone, pairingCode, pairingPhone, qrCode, stoppedBy, expiresAt]
      properties:
        state: { type: string, enum: [idle, pairing, linked] }
        phone:
          {
            type: string,
            nullable: true,
            description: The only number that this link pairs. Null lets the visitor choose.,
          }
        pairingCode: { type: string, nullable: true }
        pairingPhone: { type: string, nullable: true, description: The number that `pairingCode` was given for. }
        qrCode: { type: string, nullable: true, description: A PNG as a data URL. }
        stoppedBy:
          { type: string, nullable: true, description: "While idle, the `code` of the last `DisconnectReason`." }
        expiresAt: { type: string, format: date-time, description: When the link expires. }
    LinkAnswer:
      type: object
      required: [success, link]
      properties:
        success: { type: boolean }
        link: { $ref: "#/components/schemas/LinkProgress" }
    Branding:
      type: object
      required: [name, logo, color, language, returnUrl]
      properties:
        name: { type: string, nullable: true }
        logo: { type: string, nullable: true, description: A data URL. }
        color: { type: string, nullable: true }
        language: { $ref: "#/components/schemas/LinkLanguage" }
        returnUrl: { type: string, nullable: true }
    LinkLanguage:
      type: string
      nullable: true
      enum: [en, pt, es, fr, de, id, hi, ar, null]
      description: The language in which the link page opens. Null follows the visitor's browser.
    BrandingAnswer:
      type: object
      required: [success, branding]
      properties:
        success: { type: boolean }
        branding: { $ref: "#/components/schemas/Branding" }
    MediaBase64:
      type: string
      description:
        The file itself, in place of `mediaUrl`; a `data:` prefix is allowed. The whole request may be 24 MiB. It needs media storage, and a document needs
        `fileName`.
    CarouselCardInput:
      type: object
      description: Needs a picture, in `mediaUrl` or `mediaBase64`.
      required:
        - text
        - buttons
      properties:
        title:
          type: string
          maxLength: 256
        text:
          type: string
          maxLength: 1024
          minLength: 1
        footer:
          type: string
          maxLength: 256
        mediaUrl:
          type: string
          maxLength: 4096
          description: Where to fetch the file, such as a URL from `/api/upload`.
        mediaBase64:
          $ref: "#/components/schemas/MediaBase64"
        buttons:
          type: array
          minItems: 1
          maxItems: 3
          items:
            type: object
            required:
              - text
            properties:
              id:
                type: string
                maxLength: 256
                description: Comes back as `button_id`.
              text:
                type: string
                minLength: 1
                maxLength: 256
              url:
                type: string
                maxLength: 2048
                description: Makes it a button that opens this address.
              phoneNumber:
                $ref: "#/components/schemas/PhoneInput"
              copyCode:
                type: string
                maxLength: 256
                description: Makes it a button that copies this text.
    PollInput:
      type: object
      description: The question is `message`.
      required:
        - options
      properties:
        options:
          type: array
          minItems: 2
          maxItems: 12
          items:
            type: string
            maxLength: 100
            minLength: 1
        selectable:
          type: integer
          minimum: 0
          maximum: 12
          description: "How many options one person may pick: 0 for any number, 1 when left out."
    EventInput:
      type: object
      description: The name is `message`, and the place is given as for a location.
      required:
        - startsAt
      properties:
        startsAt:
          type: string
          format: date-time
        endsAt:
          type: string
          format: date-time
        description:
          type: string
          maxLength: 2048
        joinLink:
          type: string
          maxLength: 2048
        guestsAllowed:
          type: boolean
    ProductInput:
      type: object
      description: Its picture is `mediaUrl` or `mediaBase64`.
      required:
        - title
      properties:
        id:
          type: string
          maxLength: 128
          description: The product's id in the account's catalogue.
        title:
          type: string
          maxLength: 256
          minLength: 1
        description:
          type: string
          maxLength: 4096
        price:
          type: number
          minimum: 0
          maximum: 1000000000000
        currency:
          type: string
          pattern: ^[A-Z]{3}$
        retailerId:
          type: string
          maxLength: 128
        url:
          type: string
          maxLength: 2048
    GroupInviteInput:
      type: object
      required:
        - groupJid
        - groupName
        - code
      properties:
        groupJid:
          type: string
          maxLength: 128
          minLength: 1
        groupName:
          type: string
          maxLength: 256
          minLength: 1
        code:
          type: string
          maxLength: 128
          description: The code that WhatsApp gives for a person who cannot be added directly. Send an invite link as a text instead.
          minLength: 1
        expiresAt:
          type: string
          format: date-time
    ChatState:
      type: object
      required: [jid, unreadCount, markedUnread, archived, pinned, muted, mutedUntil, blocked, disappearingSeconds]
      properties:
        jid: { type: string }
        unreadCount: { type: integer, description: Messages since the account last read the chat or wrote in it. }
        markedUnread: { type: boolean }
        archived: { type: boolean }
        pinned: { type: boolean }
        muted: { type: boolean }
        mutedUntil:
          {
            type: string,
            format: date-time,
            nullable: true,
            description: "Null when the chat is not muted, or muted without an end.",
          }
        blocked: { type: boolean }
        disappearingSeconds: { type: integer, description: 0 when messages do not disappear. }
    Chat:
      type: object
      required:
        [
          jid,
          unreadCount,
          markedUnread,
          archived,
          pinned,
          muted,
          mutedUntil,
          blocked,
          disappearingSeconds,
          kind,
          phone,
          name,
          instanceId,
          humanMode,
          waitingSince,
          assignee,
          labelIds,
          lastMessageAt,
        ]
      properties:
        instanceId: { type: string }
        jid: { type: string }
        unreadCount: { type: integer, description: Messages since the account last read the chat or wrote in it. }
        markedUnread: { type: boolean }
        archived: { type: boolean }
        pinned: { type: boolean }
        muted: { type: boolean }
        mutedUntil:
          {
            type: string,
            format: date-time,
            nullable: true,
            description: "Null when the chat is not muted, or muted without an end.",
          }
        blocked: { type: boolean }
        disappearingSeconds: { type: integer, description: 0 when messages do not disappear. }
        kind:
          type: string
          enum: [direct, group, status, channel, broadcast]
        phone: { type: string, nullable: true }
        name: { type: string, nullable: true }
        humanMode: { type: boolean, description: Whether the chat is handed off to a person. }
        waitingSince:
          {
            type: string,
            format: date-time,
            nullable: true,
            description: Since when the contact has been waiting for a person.,
          }
        assignee: { $ref: "#/components/schemas/Assignee" }
        labelIds:
          type: array
          items: { type: string }
        lastMessageAt: { type: string, format: date-time, nullable: true }
        lastMessage: { $ref: "#/components/schemas/Message" }
    Contact:
      type: object
      required: [jid, phone, lid, name, pushName, savedName, businessName, blocked, lastMessageAt]
      properties:
        jid: { type: string }
        phone: { type: string, nullable: true }
        lid: { type: string, nullable: true }
        name: { type: string, nullable: true, description: The best of the three names below. }
        pushName: { type: string, nullable: true, description: What they call themselves. }
        savedName: { type: string, nullable: true, description: The name in the account's address book. }
        businessName: { type: string, nullable: true, description: The name that WhatsApp has verified for a business. }
        blocked: { type: boolean }
        lastMessageAt: { type: string, format: date-time, nullable: true }
    ContactDetail:
      type: object
      required: [jid, phone, lid, name, pushName, savedName, businessName, blocked, lastMessageAt, groupJids, presence]
      properties:
        jid: { type: string }
        phone: { type: string, nullable: true }
        lid: { type: string, nullable: true }
        name: { type: string, nullable: true, description: The best of the three names below. }
        pushName: { type: string, nullable: true, description: What they call themselves. }
        savedName: { type: string, nullable: true, description: The name in the account's address book. }
        businessName: { type: string, nullable: true, description: The name that WhatsApp has verified for a business. }
        blocked: { type: boolean }
        lastMessageAt: { type: string, format: date-time, nullable: true }
        groupJids:
          type: array
          items: { type: string }
        presence:
          type: object
          description: The last that was heard.
          required: [chatJid, from, state, lastSeen, timestamp]
          properties:
            chatJid: { type: string }
            from: { type: string }
            state:
              type: string
              enum: [available, unavailable, composing, recording]
            lastSeen: { type: string, format: date-time, nullable: true }
            timestamp: { type: string, format: date-time }
          nullable: true
    GroupSummary:
      type: object
      required:
        [
          jid,
          subject,
          description,
          owner,
          createdAt,
          onlyAdminsSend,
          onlyAdminsEdit,
          onlyAdminsAdd,
          joinApproval,
          disappearingSeconds,
          inviteCode,
          role,
          memberCount,
        ]
      properties:
        jid: { type: string }
        subject: { type: string }
        description: { type: string, nullable: true }
        owner: { type: string, nullable: true }
        createdAt: { type: string, format: date-time, nullable: true }
        onlyAdminsSend: { type: boolean }
        onlyAdminsEdit: { type: boolean }
        onlyAdminsAdd: { type: boolean }
        joinApproval: { type: boolean }
        disappearingSeconds: { type: integer }
        inviteCode: { type: string, nullable: true, description: The last one that the gateway has seen. }
        role:
          type: string
          enum: [member, admin, owner, null]
          nullable: true
          description: The account's own. Null once it has left.
        memberCount: { type: integer }
    Group:
      type: object
      required:
        [
          jid,
          subject,
          description,
          owner,
          createdAt,
          onlyAdminsSend,
          onlyAdminsEdit,
          onlyAdminsAdd,
          joinApproval,
          disappearingSeconds,
          inviteCode,
          role,
          memberCount,
          members,
        ]
      properties:
        jid: { type: string }
        subject: { type: string }
        description: { type: string, nullable: true }
        owner: { type: string, nullable: true }
        createdAt: { type: string, format: date-time, nullable: true }
        onlyAdminsSend: { type: boolean }
        onlyAdminsEdit: { type: boolean }
        onlyAdminsAdd: { type: boolean }
        joinApproval: { type: boolean }
        disappearingSeconds: { type: integer }
        inviteCode: { type: string, nullable: true, description: The last one that the gateway has seen. }
        role:
          type: string
          enum: [member, admin, owner, null]
          nullable: true
          description: The account's own. Null once it has left.
        memberCount: { type: integer }
        members:
          type: array
          items:
            type: object
            required: [jid, phone, lid, name, role]
            properties:
              jid: { type: string }
              phone: { type: string, nullable: true }
              lid:
                {
                  type: string,
                  nullable: true,
                  description: "A mention in a message's text may have its digits in place of the number.",
                }
              name: { type: string, nullable: true }
              role:
                type: string
                enum: [member, admin, owner]
    Call:
      type: object
      required: [id, chatJid, from, direction, video, group, status, timestamp, endedAt, seconds]
      properties:
        id: { type: string }
        chatJid: { type: string }
        from: { type: string }
        direction:
          type: string
          enum: [inbound, outbound]
        video: { type: boolean }
        group: { type: boolean }
        status:
          type: string
          enum: [ringing, answered, rejected, missed, ended]
          description: "`ended` follows `answered`."
        timestamp: { type: string, format: date-time }
        endedAt: { type: string, format: date-time, nullable: true }
        seconds: { type: integer, nullable: true, description: "From answer to end, when both were signalled." }
    Presence:
      type: object
      required: [chatJid, from, state, lastSeen, timestamp]
      properties:
        chatJid: { type: string }
        from: { type: string }
        state:
          type: string
          enum: [available, unavailable, composing, recording]
        lastSeen: { type: string, format: date-time, nullable: true }
        timestamp: { type: string, format: date-time }
    Label:
      type: object
      required: [id, name, color, chats, messages]
      properties:
        id: { type: string }
        name: { type: string }
        color: { type: integer, description: An index into WhatsApp's palette. }
        chats: { type: integer }
        messages: { type: integer }
    MediaFile:
      type: object
      required: [id, messageId, chatJid, state, mimeType, fileName, size, url, error, createdAt]
      properties:
        id: { type: string }
        messageId: { type: string, nullable: true, description: Null for an upload. }
        chatJid: { type: string, nullable: true }
        state:
          type: string
          enum: [pending, stored, failed, skipped, deleted]
        mimeType: { type: string, nullable: true }
        fileName: { type: string, nullable: true }
        size: { type: integer, nullable: true }
        url: { type: string, nullable: true, description: A signed link that expires. }
        error: { type: string, nullable: true, description: Why it is not stored. }
        createdAt: { type: string, format: date-time }
    MediaTotals:
      type: object
      required: [files, bytes, pending, failed, skipped, byMimeType]
      properties:
        files: { type: integer }
        bytes: { type: integer }
        pending: { type: integer }
        failed: { type: integer }
        skipped: { type: integer }
        byMimeType:
          type: array
          items:
            type: object
            required: [mimeType, files, bytes]
            properties:
              mimeType: { type: string }
              files: { type: integer }
              bytes: { type: integer }
    Statistics:
      type: object
      required: [messages, traffic, chats, contacts, groups, calls, media]
      properties:
        messages:
          type: object
          required: [total, byType]
          properties:
            total: { type: integer }
            byType:
              type: array
              items:
                type: object
                required: [type, count]
                properties:
                  type: { type: string }
                  count: { type: integer }
        traffic:
          type: array
          items:
            type: object
            required: [day, inbound, outbound, failed]
            properties:
              day: { type: string, description: Such as 2026-01-31. }
              inbound: { type: integer }
              outbound: { type: integer }
              failed: { type: integer }
          description: Oldest first, quiet days included.
        chats:
          type: object
          required: [total, unread, busiest]
          properties:
            total: { type: integer }
            unread: { type: integer }
            busiest:
              type: array
              items:
                type: object
                required: [jid, name, messages]
                properties:
                  jid: { type: string }
                  name: { type: string, nullable: true }
                  messages: { type: integer }
              description: The ten with most messages since the number was linked.
        contacts: { type: integer }
        groups: { type: integer }
        calls: { type: integer }
        media: { $ref: "#/components/schemas/MediaTotals" }
    Reaction:
      type: object
      required: [from, emoji, timestamp]
      properties:
        from: { type: string }
        emoji: { type: string }
        timestamp: { type: string, format: date-time }
    Vote:
      type: object
      required: [from, options, timestamp]
      properties:
        from: { type: string }
        options:
          type: array
          items: { type: string }
        timestamp: { type: string, format: date-time }
    EventAnswer:
      type: object
      required: [from, answer, timestamp]
      properties:
        from: { type: string }
        answer:
          type: string
          enum: [going, not_going, maybe]
        timestamp: { type: string, format: date-time }
    MessageVoteEvent:
      type: object
      description: Someone voted in a poll, or changed their vote.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [message.vote]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/Message" }
    MessageEventAnswerEvent:
      type: object
      description: Someone answered an event.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [message.event_answer]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/Message" }
    MessagePinnedEvent:
      type: object
      description: A message was pinned or unpinned.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [message.pinned]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/Message" }
    MessageKeptEvent:
      type: object
      description: A disappearing message was kept, or let go.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [message.kept]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/Message" }
    StoryPostedEvent:
      type: object
      description: A contact, or the account's phone, posted a story.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [story.posted]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/Message" }
    ChatChangedEvent:
      type: object
      description: A chat was archived, pinned, muted, read or blocked on the phone, or its timer changed.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [chat.changed]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/ChatState" }
    GroupChangedEvent:
      type: object
      description: A group's subject, description, settings or invite link changed.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [group.changed]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [groupJid, changed, by]
          properties:
            groupJid: { type: string }
            changed:
              type: array
              items: { type: string }
              description: The names of the fields of `Group`.
            by: { type: string, nullable: true }
    GroupMembersEvent:
      type: object
      description: People joined or left a group, or their roles changed.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [group.members]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [groupJid, action, members, by]
          properties:
            groupJid: { type: string }
            action:
              type: string
              enum: [add, remove, promote, demote]
            members:
              type: array
              items: { type: string }
            by: { type: string, nullable: true }
    GroupJoinRequestEvent:
      type: object
      description: Someone asked to join a group, or their request ended.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [group.join_request]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [groupJid, from, action]
          properties:
            groupJid: { type: string }
            from: { type: string }
            action:
              type: string
              enum: [created, revoked, rejected]
    CallChangedEvent:
      type: object
      description: A call rang, was answered or ended.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [call.changed]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/Call" }
    PresenceChangedEvent:
      type: object
      description: A contact went online or offline, or is typing or recording.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [presence.changed]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data: { $ref: "#/components/schemas/Presence" }
    LabelChangedEvent:
      type: object
      description: A label was put on a chat or a message on the phone, or taken off.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [label.changed]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [labelId, chatJid, messageId, attached]
          properties:
            labelId: { type: string }
            chatJid: { type: string }
            messageId: { type: string, nullable: true }
            attached: { type: boolean }
    HistorySyncedEvent:
      type: object
      description: One chunk of the phone's history is in the archive.
      required: [id, type, instanceId, timestamp, data]
      properties:
        id: { type: string }
        type:
          type: string
          enum: [history.synced]
        instanceId: { type: string }
        timestamp: { type: string, format: date-time }
        data:
          type: object
          required: [added, onDemand]
          properties:
            added: { type: integer }
            onDemand: { type: boolean, description: Whether it answers a request for older messages. }
    DisappearingSeconds:
      type: integer
      description: "How long messages last: off, 24 hours, 7 days or 90 days."
      enum: [0, 86400, 604800, 7776000]
    NumberCheck:
      type: object
      required: [input, phone, exists, jid, cached]
      properties:
        input: { type: string }
        phone:
          type: string
          description: The digits that were read from it.
          nullable: true
        exists:
          type: boolean
          description: Null when the input is no phone number.
          nullable: true
        jid:
          type: string
          description: What WhatsApp knows them by, which may have other digits.
          nullable: true
        cached: { type: boolean, description: WhatsApp was not asked. }
        error: { type: string, description: Why the input is no phone number. }
    PictureResponse:
      type: object
      required: [success, jid, url, hidden]
      properties:
        success: { type: boolean }
        jid: { type: string }
        url:
          type: string
          description: On WhatsApp's servers, where it expires. Null when there is none to see.
          nullable: true
        hidden:
          type: boolean
          description: Their privacy settings keep it from this account.
    InviteResponse:
      type: object
      required: [success, code, link]
      properties: { success: { type: boolean }, code: { type: string }, link: { type: string } }
    Privacy:
      type: object
      description: A setting is null when WhatsApp does not report it.
      required:
        - lastSeen
        - online
        - picture
        - about
        - readReceipts
        - groupAdd
        - calls
        - messages
        - defaultDisappearingSeconds
      properties:
        lastSeen:
          type: string
          description: Who sees when the account was last online.
          nullable: true
        online: { type: string, description: Who sees that it is online., nullable: true }
        picture: { type: string, description: Who sees its picture., nullable: true }
        about: { type: string, description: Who sees its about text., nullable: true }
        readReceipts: { type: string, description: Who gets read receipts., nullable: true }
        groupAdd: { type: string, description: Who may add it to groups., nullable: true }
        calls: { type: string, description: Whose calls ring., nullable: true }
        messages: { type: string, description: Who may write to it., nullable: true }
        defaultDisappearingSeconds: { type: integer, description: The timer of new chats., nullable: true }
    MemberResult:
      type: object
      required: [jid, phone, success]
      properties:
        jid: { type: string }
        phone: { type: string, nullable: true }
        success: { type: boolean }
        code:
          type: string
          description: Why not.
          enum:
            - opt_out
            - not_on_whatsapp
            - already_member
            - not_a_member
            - no_request
            - is_owner
            - blocked
            - invite_required
            - recently_left
            - group_full
            - not_added
            - whatsapp_refused
        error: { type: string, description: The same as a sentence. }
        invite:
          type: object
          description: "With `invite_required`: what a group invite message to them needs."
          required: [code, expiresAt]
          properties: { code: { type: string }, expiresAt: { type: string, format: date-time } }
    TopicRule:
      type: object
      required: [keyword, topics]
      properties:
        keyword:
          type: string
          description: A word or phrase of up to 100 characters, matched whole in any case and with or without accents. A final `*` allows any ending.
        topics: { type: array, items: { type: string }, description: Each of up to 64 characters. }
    TopicRules:
      type: object
      required: [success, rules]
      properties:
        success: { type: boolean }
        rules: { type: array, items: { $ref: "#/components/schemas/TopicRule" } }
        encoding: { type: string, description: What a CSV was read as. }
    TopicCounts:
      type: object
      required: [success, topics]
      properties:
        success: { type: boolean }
        topics:
          type: array
          items:
            type: object
            required: [topic, count]
            properties:
              topic: { type: string }
              count: { type: integer }
    TopicsApplied:
      type: object
      required: [success, examined, changed]
      properties:
        success: { type: boolean }
        examined: { type: integer }
        changed: { type: integer }
    ImportReport:
      type: object
      required:
        [
          success,
          chatJid,
          dryRun,
          dateOrder,
          self,
          authors,
          firstAt,
          lastAt,
          added,
          duplicates,
          skipped,
          skippedLines,
          corrected,
          files,
          warnings,
        ]
      properties:
        success: { type: boolean }
        chatJid: { type: string }
        dryRun: { type: boolean }
        dateOrder: { type: string, enum: [dmy, mdy, ymd] }
        self: { type: string, nullable: true, description: The author that was taken to be the account. }
        authors:
          type: array
          items:
            type: object
            required: [name, messages]
            properties:
              name: { type: string }
              messages: { type: integer }
        firstAt: { type: string, format: date-time, nullable: true }
        lastAt: { type: string, format: date-time, nullable: true }
        added: { type: integer, description: Messages that were new. }
        duplicates: { type: integer, description: "Messages that the archive had already, live or from an import." }
        skipped: { type: integer, description: "Notices, calls and deleted messages." }
        skippedLines:
          type: array
          description: The first 100 of those skipped.
          items:
            type: object
            required: [line, text]
            properties:
              line: { type: integer }
              text: { type: string, description: Up to 120 characters of it. }
        corrected:
          { type: integer, description: "Messages of an earlier import whose direction, kind or text was put right." }
        files:
          type: object
          required: [stored, missing, failed, leftOver]
          properties:
            stored: { type: integer }
            missing: { type: integer, description: Attachments that the export does not hold. }
            failed: { type: integer, description: Files that were left out. `warnings` says why. }
            leftOver: { type: integer, description: Files of the zip that no message names. `warnings` lists them. }
        warnings:
          {
            type: array,
            items: { type: string },
            description: "What was left out or had two readings, with its lines.",
          }
    Chatwoot:
      type: object
      required: [success, enabled]
      properties:
        success: { type: boolean }
        enabled: { type: boolean }
        url: { type: string }
        accountId: { type: integer }
        inboxId: { type: integer }
        webhookUrl:
          { type: string, description: "What the inbox calls. It begins with `PUBLIC_URL`, and holds a secret." }
        warning: { type: string, description: What is left for you to do. }
    ChatwootHistory:
      type: object
      required: [success, queued, complete]
      properties:
        success: { type: boolean }
        queued: { type: integer }
        complete: { type: boolean, description: "False when there were more than 5,000, and the oldest were left out." }
    CloudFile:
      type: object
      properties:
        id: { type: string, maxLength: 64 }
        link: { type: string, maxLength: 4096 }
        caption: { type: string, maxLength: 1024 }
        filename: { type: string, maxLength: 255 }
        voice: { type: boolean }
    CloudLocation:
      type: object
      required: [latitude, longitude]
      properties:
        latitude: { type: number, minimum: -90, maximum: 90 }
        longitude: { type: number, minimum: -180, maximum: 180 }
        name: { type: string, maxLength: 1000 }
        address: { type: string, maxLength: 1000 }
    CloudFilling:
      type: object
      required: [type]
      properties:
        type: { type: string, description: "`header`, `body` or `button`." }
        index: { type: integer, description: "Which button, from 0." }
        parameters:
          type: array
          maxItems: 100
          items:
            type: object
            properties:
              parameter_name: { type: string }
              text: { anyOf: [{ type: string, maxLength: 1024 }, { type: number }] }
              payload: { type: string, maxLength: 256 }
              coupon_code: { type: string, maxLength: 64 }
              currency: { type: object, properties: { fallback_value: { type: string, maxLength: 256 } } }
              date_time: { type: object, properties: { fallback_value: { type: string, maxLength: 256 } } }
              image: { $ref: "#/components/schemas/CloudFile" }
              video: { $ref: "#/components/schemas/CloudFile" }
              document: { $ref: "#/components/schemas/CloudFile" }
              location: { $ref: "#/components/schemas/CloudLocation" }
    CloudInteractive:
      type: object
      required: [type]
      properties:
        type: { type: string, maxLength: 64, description: "`button`, `list` or `cta_url`." }
        header:
          type: object
          properties:
            type: { type: string, enum: [text, image, video, document] }
            text: { type: string, maxLength: 60 }
            image: { $ref: "#/components/schemas/CloudFile" }
            video: { $ref: "#/components/schemas/CloudFile" }
            document: { $ref: "#/components/schemas/CloudFile" }
        body: { type: object, properties: { text: { type: string, maxLength: 4096 } } }
        footer: { type: object, properties: { text: { type: string, maxLength: 60 } } }
        action:
          type: object
          properties:
            buttons:
              type: array
              maxItems: 3
              items:
                type: object
                required: [reply]
                properties:
                  reply:
                    type: object
                    required: [id, title]
                    properties:
                      { id: { type: string, maxLength: 256 }, title: { type: string, minLength: 1, maxLength: 20 } }
            button: { type: string, maxLength: 20 }
            sections:
              type: array
              maxItems: 10
              items:
                type: object
                required: [rows]
                properties:
                  title: { type: string, maxLength: 24 }
                  rows:
                    type: array
                    maxItems: 10
                    items:
                      type: object
                      required: [id, title]
                      properties:
                        id: { type: string, maxLength: 200 }
                        title: { type: string, minLength: 1, maxLength: 24 }
                        description: { type: string, maxLength: 72 }
            parameters:
              type: object
              properties: { display_text: { type: string, maxLength: 20 }, url: { type: string, maxLength: 2048 } }
    CloudMessage:
      type: object
      required: [messaging_product]
      properties:
        messaging_product: { type: string, enum: [whatsapp] }
        to:
          {
            anyOf: [{ type: string, maxLength: 140 }, { type: integer }],
            description: A phone number with its country code.,
          }
        recipient:
          {
            type: string,
            maxLength: 140,
            description: "In place of `to`, the `from_user_id` of someone whose number is hidden.",
          }
        recipient_type: { type: string, maxLength: 32 }
        type:
          { type: string, maxLength: 64, description: The name of the field that holds the content. By default `text`. }
        context: { type: object, properties: { message_id: { type: string, maxLength: 256 } } }
        text:
          type: object
          required: [body]
          properties: { body: { type: string, minLength: 1, maxLength: 4096 }, preview_url: { type: boolean } }
        image: { $ref: "#/components/schemas/CloudFile" }
        video: { $ref: "#/components/schemas/CloudFile" }
        audio: { $ref: "#/components/schemas/CloudFile" }
        document: { $ref: "#/components/schemas/CloudFile" }
        sticker: { $ref: "#/components/schemas/CloudFile" }
        location: { $ref: "#/components/schemas/CloudLocation" }
        contacts:
          type: array
          maxItems: 20
          items:
            type: object
            required: [name]
            properties:
              name:
                {
                  type: object,
                  required: [formatted_name],
                  properties: { formatted_name: { type: string, minLength: 1, maxLength: 256 } },
                }
              phones:
                type: array
                items:
                  {
                    type: object,
                    properties: { phone: { type: string, maxLength: 64 }, wa_id: { type: string, maxLength: 64 } },
                  }
        reaction:
          type: object
          required: [message_id]
          properties: { message_id: { type: string, maxLength: 256 }, emoji: { type: string, maxLength: 32 } }
        interactive: { $ref: "#/components/schemas/CloudInteractive" }
        template:
          type: object
          required: [name, language]
          properties:
            name: { type: string, minLength: 1, maxLength: 512 }
            language:
              { type: object, required: [code], properties: { code: { type: string, minLength: 2, maxLength: 16 } } }
            components: { type: array, maxItems: 20, items: { $ref: "#/components/schemas/CloudFilling" } }
        status: { type: string, enum: [read], description: "Marks `message_id` as read, and sends nothing." }
        message_id: { type: string, maxLength: 256 }
        typing_indicator: { type: object, properties: { type: { type: string } } }
    CloudSent:
      type: object
      properties:
        messaging_product: { type: string }
        contacts:
          type: array
          items:
            {
              type: object,
              properties: { input: { type: string }, wa_id: { type: string }, user_id: { type: string } },
            }
        messages: { type: array, items: { type: object, properties: { id: { type: string } } } }
        success: { type: boolean, description: "The whole answer to `status: read`." }
    CloudUploaded: { type: object, required: [id], properties: { id: { type: string } } }
    CloudDone: { type: object, required: [success], properties: { success: { type: boolean } } }
    CloudObject:
      type: object
      required: [id]
      properties:
        id: { type: string }
        display_phone_number: { type: string }
        verified_name: { type: string, description: The instance's name. Nobody has verified it. }
        status: { type: string }
        quality_rating: { type: string }
        messaging_product: { type: string }
        url: { type: string }
        mime_type: { type: string }
        sha256: { type: string }
        file_size: { type: integer }
    CloudNumbers:
      type: object
      required: [data]
      properties: { data: { type: array, items: { $ref: "#/components/schemas/CloudObject" } } }
    CloudComponent:
      type: object
      required: [type]
      properties:
        type: { type: string, maxLength: 32, description: "`HEADER`, `BODY`, `FOOTER` or `BUTTONS`." }
        format: { type: string, maxLength: 32 }
        text: { type: string, maxLength: 1024 }
        buttons:
          type: array
          maxItems: 10
          items:
            type: object
            required: [type]
            properties:
              type: { type: string, maxLength: 32 }
              text: { type: string, maxLength: 25 }
              url: { type: string, maxLength: 2000 }
              phone_number: { type: string, maxLength: 20 }
    CloudTemplateMade:
      type: object
      required: [id, status, category]
      properties: { id: { type: string }, status: { type: string }, category: { type: string } }
    CloudTemplates:
      type: object
      required: [data, paging]
      properties:
        data:
          type: array
          items:
            type: object
            properties:
              id: { type: string }
              name: { type: string }
              language: { type: string }
              status: { type: string }
              category: { type: string }
              components: { type: array, items: { $ref: "#/components/schemas/CloudComponent" } }
        paging:
          type: object
          properties: { cursors: { type: object, properties: { before: { type: string }, after: { type: string } } } }
