import { invalidField } from '../../platform/base/errors.js'
import { ShortJson } from '../body/json.js'
import type { Schema, Spec } from '../spec.js'
import { Validator } from '../validation.js'
import { NOTICE_TYPES } from './frames.js'

const TYPES = ['auth', 'subscribe', 'unsubscribe', 'subscribe_all', 'filter', 'ping'] as const

/** A frame from a client. */
export interface Command {
  type: (typeof TYPES)[number]
  apiKey?: string
  ticket?: string
  instanceId?: string
  events?: string[]
  since?: string | number
}

/** Reads client frames with the rules and the wording of request bodies. */
export class Commands {
  readonly #validator: Validator
  readonly #schema: Schema

  constructor(spec: Spec) {
    const { enum: catalogue } = spec.components.schemas.EventType as { enum: string[] }
    const text = { type: 'string', maxLength: 1024 }
    const properties = {
      type: { type: 'string', enum: TYPES },
      apiKey: text,
      ticket: text,
      instanceId: text,
      events: { type: 'array', maxItems: 100, items: { type: 'string', enum: [...catalogue, ...NOTICE_TYPES] } },
      since: { anyOf: [text, { type: 'integer' }] } as Schema,
    }
    this.#schema = { type: 'object', required: ['type'], properties }
    this.#validator = new Validator(spec)
  }

  fromFrame(text: string): Command {
    return this.#read(new ShortJson().parse(text.replace(/^\uFEFF/, ''), 'The frame'))
  }

  /** The `auth` frame that the URL stands for. A key is never taken from it, since URLs end up in logs. */
  fromQuery({ ticket, since, instanceId, events }: Record<string, unknown>): Command {
    const types = events ? String(events).split(',') : undefined
    return this.#read({ type: 'auth', ticket, since, instanceId, events: types })
  }

  #read(value: unknown): Command {
    const command = this.#validator.readJson(this.#schema, value) as Command
    if (command.since === '') return { ...command, since: undefined }
    if (!/^\d{1,15}$/.test(String(command.since ?? 0))) throw invalidField('since', 'must be the id of an event')
    return command
  }
}
