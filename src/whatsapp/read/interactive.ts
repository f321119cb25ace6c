import type { proto } from '@whiskeysockets/baileys'
import type { Card, Choice, Content } from '../types.js'
import { basicReaders } from './basic.js'
import { commerceReaders } from './commerce.js'
import { billOf, buttonOf, type Control, isModelled, readControl, rowsOf, word } from './flow.js'
import { mediaReaders } from './media.js'
import { given, paragraphs, present, type Readers, some, withDetails } from './readers.js'

type Text = string | null | undefined
type Header = Pick<
  proto.IMessage,
  'imageMessage' | 'videoMessage' | 'documentMessage' | 'locationMessage' | 'productMessage'
>

/** A business message with choices. A file or pin in its header makes it that kind, so the file is not lost. */
function menu(type: 'buttons' | 'list', text: string, choices: Choice[], header?: Header | null): Content {
  const attached =
    (header?.imageMessage && mediaReaders.imageMessage(header.imageMessage)) ??
    (header?.videoMessage && mediaReaders.videoMessage(header.videoMessage)) ??
    (header?.documentMessage && mediaReaders.documentMessage(header.documentMessage)) ??
    (header?.locationMessage && basicReaders.locationMessage(header.locationMessage)) ??
    (header?.productMessage && commerceReaders.productMessage(header.productMessage))
  return {
    ...attached,
    type: attached?.type ?? (choices.length ? type : 'text'),
    text: text || attached?.text || '',
    details: { ...attached?.details, choices: some(choices) },
  }
}

function card({ header, ...rest }: proto.Message.IInteractiveMessage): Card {
  const { text, details } = nativeFlow({ ...rest, header: { ...header, title: null }, carouselMessage: null })
  return { title: given(header?.title), text, choices: details.choices, product: details.product }
}

function nativeFlow(message: proto.Message.IInteractiveMessage): Content {
  const { header, body, footer, nativeFlowMessage, carouselMessage } = message
  const text = paragraphs(header?.title, header?.subtitle, body?.text, footer?.text)
  if (carouselMessage) return { type: 'carousel', text, details: { cards: (carouselMessage.cards ?? []).map(card) } }

  const controls = (nativeFlowMessage?.buttons ?? []).map((each) => readControl(each.name, each.buttonParamsJson))
  const isList = controls.some((control) => rowsOf(control).length)
  const choices = controls.flatMap((control) => some(rowsOf(control)) ?? buttonOf(control))
  const catalog = present({ id: given(message.collectionMessage?.id ?? message.shopStorefrontMessage?.id) })
  return withDetails(menu(isList ? 'list' : 'buttons', text, choices, header), {
    ...billOf(controls),
    ...(catalog && { catalog }),
  })
}

function template(message: proto.Message.ITemplateMessage): Content | undefined {
  if (message.interactiveMessageTemplate) return nativeFlow(message.interactiveMessageTemplate)
  const filled = message.hydratedTemplate ?? message.hydratedFourRowTemplate
  if (!filled) return unfilled('templateMessage', message.fourRowTemplate?.content)
  const choices = (filled.hydratedButtons ?? []).map(({ quickReplyButton: reply, urlButton, callButton }) => ({
    id: reply?.id ?? '',
    text: (reply ?? urlButton ?? callButton)?.displayText ?? '',
    url: given(urlButton?.url),
    phoneNumber: given(callButton?.phoneNumber),
  }))
  const text = paragraphs(filled.hydratedTitleText, filled.hydratedContentText, filled.hydratedFooterText)
  return menu('buttons', text, choices, filled)
}

/** The wording of such a template is on WhatsApp's servers. The message has only the values for its gaps. */
function unfilled(unknownType: string, message: proto.Message.IHighlyStructuredMessage | null | undefined): Content {
  const values = some(message?.params ?? []) ?? (message?.localizableParams ?? []).map((each) => each.default)
  return { type: 'unknown', text: paragraphs(...values), details: { unknownType } }
}

function buttons(message: proto.Message.IButtonsMessage): Content {
  const controls: Control[] = []
  const choices = (message.buttons ?? []).map(({ buttonId, buttonText, nativeFlowInfo }) => {
    const control = readControl(nativeFlowInfo?.name, nativeFlowInfo?.paramsJson)
    controls.push(control)
    const button = buttonOf(control)
    return { ...button, id: buttonId || button.id, text: buttonText?.displayText || button.text }
  })
  const text = paragraphs(message.text, message.contentText, message.footerText)
  return withDetails(menu('buttons', text, choices, message), billOf(controls))
}

function list({ title, description, footerText, sections, productListInfo }: proto.Message.IListMessage): Content {
  const choices = (sections ?? [])
    .flatMap((section) => section.rows ?? [])
    .map((row) => ({ id: row.rowId ?? '', text: row.title ?? '', description: given(row.description) }))
  const productIds = (productListInfo?.productSections ?? [])
    .flatMap((section) => section.products ?? [])
    .flatMap(({ productId }) => productId || [])
  return withDetails(menu('list', paragraphs(title, description, footerText), choices), {
    catalog: present({ productIds: some(productIds) }),
  })
}

const tap = (type: 'button_reply' | 'list_reply', id: Text, label: Text): Content => ({
  type,
  text: label ?? '',
  details: { choiceId: given(id) },
})

function flowAnswer({ body, nativeFlowResponseMessage: flow }: proto.Message.IInteractiveResponseMessage): Content {
  const control = readControl(flow?.name, flow?.paramsJson)
  const { name, params } = control
  const type = name === 'single_select' || name === 'menu_options' ? 'list_reply' : 'button_reply'
  const picked = tap(type, word(params.id), body?.text || word(params.display_text ?? params.title))
  const saysMore = Object.keys(params).some((key) => !['id', 'display_text', 'title', 'description'].includes(key))
  return saysMore || !isModelled(control) ? withDetails(picked, { form: { name, values: params } }) : picked
}

export const interactiveReaders = {
  interactiveMessage: nativeFlow,
  templateMessage: template,
  highlyStructuredMessage: (message) =>
    message.hydratedHsm ? template(message.hydratedHsm) : unfilled('highlyStructuredMessage', message),
  buttonsMessage: buttons,
  listMessage: list,
  buttonsResponseMessage: (reply) => tap('button_reply', reply.selectedButtonId, reply.selectedDisplayText),
  templateButtonReplyMessage: (reply) => tap('button_reply', reply.selectedId, reply.selectedDisplayText),
  listResponseMessage: (reply) => tap('list_reply', reply.singleSelectReply?.selectedRowId, reply.title),
  interactiveResponseMessage: flowAnswer,
} satisfies Readers
