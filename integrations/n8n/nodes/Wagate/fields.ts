import type { INodeProperties } from 'n8n-workflow'
import { numberField } from './gateway'

type Shown = { operation: string[]; kind?: string[]; source?: string[] }

const FILES = ['image', 'video', 'audio', 'document', 'sticker']

const sending = (...kind: string[]): Shown => ({ operation: ['send'], ...(kind.length > 0 && { kind }) })

const text = (displayName: string, name: string, more: Partial<INodeProperties> = {}): INodeProperties => ({
  displayName,
  name,
  type: 'string',
  default: '',
  ...more,
})

const when = (show: Shown, ...fields: INodeProperties[]): INodeProperties[] =>
  fields.map((field) => ({ ...field, displayOptions: { show } }))

const choice = (displayName: string, name: string, names: Record<string, string>): INodeProperties => ({
  displayName,
  name,
  type: 'options',
  default: Object.keys(names)[0],
  options: Object.entries(names).map(([value, name]) => ({ name, value })),
})

const several = (displayName: string, name: string, values: INodeProperties[]): INodeProperties => ({
  displayName,
  name,
  type: 'fixedCollection',
  typeOptions: { multipleValues: true },
  default: {},
  options: [{ displayName: 'Choice', name: 'values', values }],
})

const required = { required: true }
const choiceId = text('ID', 'id', { description: 'What a tap reports as details.choiceId' })

const OPERATIONS = {
  send: ['Send Message', 'Send a WhatsApp message'],
  react: ['React', 'React to a message'],
  markRead: ['Mark as Read', 'Mark a chat as read'],
  handOff: ['Hand Off', 'Hand a chat to a person, or back to the bot'],
  check: ['Check Number', 'Check whether a phone number is on WhatsApp'],
  search: ['Search Messages', 'Search the message history'],
  onboard: ['Onboard Number', 'Start linking a new number'],
}

export const fields: INodeProperties[] = [
  {
    displayName: 'Operation',
    name: 'operation',
    type: 'options',
    noDataExpression: true,
    default: 'send',
    options: Object.entries(OPERATIONS).map(([value, [name, action]]) => ({
      name,
      value,
      action,
      description: action,
    })),
  },
  { ...numberField, displayOptions: { hide: { operation: ['onboard'] } } },
  ...when(
    { operation: ['send', 'react', 'markRead', 'handOff'] },
    text('Chat', 'chat', {
      ...required,
      description: "The trigger's chatJid, or a phone number with its country code",
    }),
  ),
  ...when(
    sending(),
    choice('Kind', 'kind', {
      text: 'Text',
      image: 'Image',
      video: 'Video',
      audio: 'Voice Note',
      document: 'Document',
      sticker: 'Sticker',
      buttons: 'Buttons',
      list: 'List',
      poll: 'Poll',
      location: 'Location',
      contact: 'Contact',
    }),
  ),
  ...when(
    sending('text', 'buttons', 'list', 'poll'),
    text('Text', 'message', { ...required, typeOptions: { rows: 3 } }),
  ),
  ...when(sending(...FILES), choice('File From', 'source', { binary: 'Binary Data', url: 'URL' })),
  ...when({ ...sending(...FILES), source: ['binary'] }, text('Input Binary Field', 'binaryField', { default: 'data' })),
  ...when({ ...sending(...FILES), source: ['url'] }, text('File URL', 'mediaUrl', required)),
  ...when(sending('image', 'video', 'document'), text('Caption', 'caption')),
  ...when(
    sending('buttons'),
    several('Buttons', 'buttons', [
      text('Text', 'text'),
      choiceId,
      text('URL', 'url', { description: 'Makes it a link' }),
    ]),
  ),
  ...when(
    sending('list'),
    text('Button Text', 'buttonText', { default: 'Menu' }),
    several('Rows', 'rows', [text('Title', 'title'), choiceId, text('Description', 'description')]),
  ),
  ...when(sending('poll'), several('Answers', 'answers', [text('Text', 'text')])),
  ...when(
    sending('location'),
    { displayName: 'Latitude', name: 'latitude', type: 'number', default: 0, ...required },
    { displayName: 'Longitude', name: 'longitude', type: 'number', default: 0, ...required },
    text('Place Name', 'locationName'),
  ),
  ...when(
    sending('contact'),
    text('Contact Name', 'displayName', required),
    text('Contact Phone', 'phoneNumber', required),
  ),
  ...when(sending(), {
    displayName: 'Options',
    name: 'options',
    type: 'collection',
    placeholder: 'Add option',
    default: {},
    options: [
      text('File Name', 'fileName'),
      text('Footer', 'footer'),
      text('Idempotency Key', 'idempotencyKey', {
        description: 'Sends once in 24 hours for this value, in any execution',
      }),
      text('Quote Message ID', 'quotedId'),
      text('Send At', 'sendAt', { description: 'A time with its zone, such as 2027-03-01T09:30:00Z' }),
      {
        displayName: 'Wait Until Sent',
        name: 'wait',
        type: 'boolean',
        default: false,
        description: 'Whether to wait for WhatsApp, and fail if a limit holds the message. Otherwise it is queued.',
      },
    ],
  }),
  ...when(
    { operation: ['react'] },
    text('Message ID', 'messageId', required),
    text('Emoji', 'emoji', { description: 'Empty takes the reaction back' }),
  ),
  ...when({ operation: ['handOff'] }, choice('Hand To', 'handTo', { person: 'A Person', bot: 'The Bot' })),
  ...when({ operation: ['check', 'onboard'] }, text('Phone Number', 'phone', required)),
  ...when({ operation: ['onboard'] }, text('Name', 'name')),
  ...when({ operation: ['search'] }, text('Words', 'words'), text('Only in Chat', 'inChat'), {
    displayName: 'Limit',
    name: 'limit',
    type: 'number',
    typeOptions: { minValue: 1, maxValue: 200 },
    default: 50,
    description: 'Max number of results to return',
  }),
]
