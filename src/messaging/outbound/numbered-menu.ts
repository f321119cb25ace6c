import { DAY } from '../../platform/base/time.js'
import type { Tx } from '../../platform/db/store.js'
import { readChat, updateChat } from '../../records/archive/chats.js'
import type { Button, Choice, Content } from '../../whatsapp/types.js'
import type { Draft } from './kinds/index.js'
import { choicesOf, type Menu } from './kinds/menus.js'

interface Offer {
  type: Menu['type']
  choices: Choice[]
  at: number
}

export const isMenu = (draft: Draft): draft is Menu => ['buttons', 'list', 'carousel'].includes(draft.type)

/** A menu as plain text, which every phone can show. A carousel loses its pictures. */
export function numberedText(menu: Menu): string {
  let count = 0
  const line = (label: string, note?: string): string => `${++count}. ${label}${note ? ` - ${note}` : ''}`
  const bold = (title?: string): string | undefined => title && `*${title}*`
  const button = (each: Button): string => ('action' in each ? `${each.text}: ${each.value}` : line(each.text))
  const blocks = (): (string | undefined)[][] => {
    if (menu.type === 'buttons') return [menu.buttons.map(button)]
    if (menu.type === 'carousel') {
      return menu.cards.map((card) => [bold(card.title), card.text, card.footer, ...card.buttons.map(button)])
    }
    return menu.sections.map(({ title, rows }) => [bold(title), ...rows.map((row) => line(row.title, row.description))])
  }
  return [bold(menu.title), menu.text, ...blocks().map((lines) => lines.filter(Boolean).join('\n')), menu.footer]
    .filter(Boolean)
    .join('\n\n')
}

export function rememberOffer(tx: Tx, instanceId: string, chat: string, menu: Menu): Promise<void> {
  const offer: Offer = { type: menu.type, choices: choicesOf(menu), at: Date.now() }
  return updateChat(tx, instanceId, chat, { choices: JSON.stringify(offer) })
}

/**
 * Turns "2" into the tap it stands for. An offer is good for one answer within a day,
 * so that a number given to some later question stays a number.
 */
export async function readNumberedAnswer(tx: Tx, instanceId: string, chat: string, content: Content): Promise<Content> {
  const number = content.type === 'text' && /^\s*(\d{1,3})(?:\uFE0F?\u20E3|[.)])?\s*$/.exec(content.text)?.[1]
  const stored = number && (await readChat(tx.db, instanceId, chat))?.choices
  if (!stored) return content
  const offer: Offer = JSON.parse(stored)
  const choice = offer.choices[Number(number) - 1]
  if (!choice || Date.now() - offer.at > DAY) return content
  await updateChat(tx, instanceId, chat, { choices: null })
  const type = offer.type === 'list' ? 'list_reply' : 'button_reply'
  return { type, text: choice.text, details: { ...content.details, choiceId: choice.id } }
}
