import { normalizeMessageContent, proto } from '@whiskeysockets/baileys'

/** A button. Only one of type `reply` sends anything; the others act on the phone, with their `value`. */
export interface Button {
  type: 'reply' | 'url' | 'call' | 'copy'
  text: string
  id?: string
  value?: string
  /** Its card's position, in a carousel. */
  card?: number
}

export interface Row {
  id: string
  title: string
  description: string
  section: string
}

/** Something in a message that can be tapped, and the message that tapping it sends. */
export type Choice = ({ button: Button } | { row: Row }) & { answer?(contextInfo: proto.IContextInfo): proto.IMessage }

type Fields = Record<string, unknown>

const ACTIONS = new Map<string, { type: Button['type']; field: string }>([
  ['cta_url', { type: 'url', field: 'url' }],
  ['cta_call', { type: 'call', field: 'phone_number' }],
  ['cta_copy', { type: 'copy', field: 'copy_code' }],
])

export function choicesIn(message: proto.IMessage): Choice[] {
  const { interactiveMessage, listMessage, buttonsMessage } = normalizeMessageContent(message) ?? {}
  return [
    ...nativeFlow(interactiveMessage),
    ...(interactiveMessage?.carouselMessage?.cards ?? []).flatMap(nativeFlow),
    ...(listMessage?.sections ?? []).flatMap(listSection),
    ...(buttonsMessage?.buttons ?? []).map(plainButton),
  ]
}

export function idOf(choice: Choice): string | undefined {
  return 'button' in choice ? choice.button.id : choice.row.id
}

function nativeFlow(message: proto.Message.IInteractiveMessage | null | undefined, card?: number): Choice[] {
  return (message?.nativeFlowMessage?.buttons ?? []).flatMap(({ name, buttonParamsJson }, selectedIndex): Choice[] => {
    const params = parse(buttonParamsJson)
    if (!params) return []
    if (name === 'single_select') return objects(params.sections).flatMap(menuSection)
    const label = { text: text(params.display_text), ...(card === undefined ? {} : { card }) }
    const action = ACTIONS.get(name ?? '')
    if (action) return [{ button: { type: action.type, ...label, value: text(params[action.field]) } }]
    if (name !== 'quick_reply') return []
    const id = text(params.id)
    const reply = { selectedId: id, selectedDisplayText: label.text, selectedIndex, selectedCarouselCardIndex: card }
    return [
      {
        button: { type: 'reply', ...label, id },
        answer: (contextInfo) => ({ templateButtonReplyMessage: { ...reply, contextInfo } }),
      },
    ]
  })
}

function menuSection(section: Fields): Choice[] {
  return objects(section.rows).map((fields) => {
    const row = toRow(fields.id, fields, section.title)
    const paramsJson = JSON.stringify({ id: row.id, description: row.description })
    const reply = {
      body: { text: row.title },
      nativeFlowResponseMessage: { name: 'menu_options', paramsJson, version: 3 },
    }
    return { row, answer: (contextInfo) => ({ interactiveResponseMessage: { ...reply, contextInfo } }) }
  })
}

function listSection(section: proto.Message.ListMessage.ISection): Choice[] {
  return (section.rows ?? []).map((fields) => {
    const row = toRow(fields.rowId, fields, section.title)
    const reply = {
      title: row.title,
      description: row.description,
      listType: proto.Message.ListResponseMessage.ListType.SINGLE_SELECT,
      singleSelectReply: { selectedRowId: row.id },
    }
    return { row, answer: (contextInfo) => ({ listResponseMessage: { ...reply, contextInfo } }) }
  })
}

function plainButton({ buttonId, buttonText }: proto.Message.ButtonsMessage.IButton): Choice {
  const button: Button = { type: 'reply', text: text(buttonText?.displayText), id: text(buttonId) }
  const reply = {
    selectedButtonId: button.id,
    selectedDisplayText: button.text,
    type: proto.Message.ButtonsResponseMessage.Type.DISPLAY_TEXT,
  }
  return { button, answer: (contextInfo) => ({ buttonsResponseMessage: { ...reply, contextInfo } }) }
}

function toRow(id: unknown, row: { title?: unknown; description?: unknown }, section: unknown): Row {
  return { id: text(id), title: text(row.title), description: text(row.description), section: text(section) }
}

/** The parameters are whatever the client wrote. A button whose parameters make no sense is not shown. */
function parse(json: string | null | undefined): Fields | undefined {
  try {
    return objects([JSON.parse(json ?? '')])[0]
  } catch {
    return undefined
  }
}

function objects(list: unknown): Fields[] {
  return Array.isArray(list) ? list.filter((item) => typeof item === 'object' && item !== null) : []
}

function text(value: unknown): string {
  return typeof value === 'string' ? value : ''
}
