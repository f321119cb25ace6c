import { parsePhone } from '../../../platform/base/address.js'
import { invalidField } from '../../../platform/base/errors.js'
import type { Button, Choice, ListSection, Panel } from '../../../whatsapp/types.js'
import type { ButtonBody } from '../send-body.js'
import { type FileSource, type Kind, readFile, readWebUrl, repeated, requiredText, textOf } from './kind.js'

const MAX_ACTIONS = 3

export interface ButtonsDraft extends Panel {
  type: 'buttons'
  buttons: Button[]
}

export interface ListDraft extends Panel {
  type: 'list'
  buttonText: string
  sections: ListSection[]
}

export interface CarouselDraft extends Panel {
  type: 'carousel'
  cards: (Panel & { buttons: Button[]; image: FileSource })[]
}

export type Menu = ButtonsDraft | ListDraft | CarouselDraft

const repliesIn = (buttons: Button[]): Choice[] => buttons.filter((button): button is Choice => !('action' in button))

/** What can be picked from a menu, in the order in which it is shown. */
export function choicesOf(menu: Menu): Choice[] {
  if (menu.type === 'list')
    return menu.sections.flatMap(({ rows }) => rows.map(({ id, title }) => ({ id, text: title })))
  return repliesIn(menu.type === 'buttons' ? menu.buttons : menu.cards.flatMap(({ buttons }) => buttons))
}

/** A tap is reported by id, so two choices cannot share one. */
function checked<M extends Menu>(menu: M, field: string): M {
  const twice = repeated(choicesOf(menu).map(({ id }) => id))
  if (twice) throw invalidField(field, `has the id "${twice}" twice`)
  return menu
}

function filled<T>(items: T[] | undefined, field: string): T[] {
  if (!items?.length) throw invalidField(field, 'must hold at least one choice')
  return items
}

function readButton({ text, id, url, phoneNumber, copyCode }: ButtonBody, field: string, defaultId: string): Button {
  if ([url, phoneNumber, copyCode].filter(Boolean).length > 1) {
    throw invalidField(field, 'takes only one of url, phoneNumber and copyCode')
  }
  if (url) return { action: 'url', text, value: readWebUrl(url, `${field}.url`) }
  if (phoneNumber) return { action: 'call', text, value: `+${parsePhone(phoneNumber, `${field}.phoneNumber`)}` }
  return copyCode ? { action: 'copy', text, value: copyCode } : { id: id || defaultId, text }
}

export const buttons: Kind<ButtonsDraft> = {
  read(body) {
    const buttons = filled(body.buttons, 'buttons').map((each, at) =>
      readButton(each, `buttons[${at}]`, `button_${at + 1}`),
    )
    const replies = repliesIn(buttons).length
    if (replies < buttons.length && (replies || buttons.length > MAX_ACTIONS)) {
      throw invalidField('buttons', `must be either reply buttons, or up to ${MAX_ACTIONS} URL, call and copy buttons`)
    }
    const { title, footer } = body
    return checked({ type: 'buttons', text: requiredText(body), title, footer, buttons }, 'buttons')
  },
  show: (menu) => ({ type: 'buttons', text: menu.text, details: { choices: choicesOf(menu) } }),
  make: (menu) => menu,
}

export const list: Kind<ListDraft> = {
  read(body) {
    let count = 0
    const sections = (body.sections ?? []).map(({ title, rows }) => ({
      title,
      rows: rows.map((row) => {
        count++
        return { ...row, id: row.id || `row_${count}` }
      }),
    }))
    filled(
      sections.flatMap(({ rows }) => rows),
      'sections',
    )
    const words = body.title && !textOf(body) ? { text: body.title } : { text: requiredText(body), title: body.title }
    return checked(
      { type: 'list', ...words, footer: body.footer, buttonText: body.buttonText || 'Menu', sections },
      'sections',
    )
  },
  show: (menu) => ({ type: 'list', text: menu.text, details: { choices: choicesOf(menu) } }),
  make: (menu) => menu,
}

export const carousel: Kind<CarouselDraft> = {
  read(body) {
    const cards = filled(body.cards, 'cards').map((card, at) => ({
      text: card.text,
      title: card.title,
      footer: card.footer,
      image: readFile(card, ': each card has a picture', `cards[${at}].`),
      buttons: card.buttons.map((each, n) =>
        readButton(each, `cards[${at}].buttons[${n}]`, `card_${at + 1}_button_${n + 1}`),
      ),
    }))
    const { title, footer } = body
    return checked({ type: 'carousel', text: requiredText(body), title, footer, cards }, 'cards')
  },
  files: ({ cards }) => cards.map(({ image }) => image),
  show({ text, cards }) {
    const shown = cards.map(({ title, text, buttons }) => ({ title, text, choices: repliesIn(buttons) }))
    return { type: 'carousel', text, details: { cards: shown } }
  },
  async make(menu, { fetch }) {
    const cards = []
    for (const card of menu.cards) cards.push({ ...card, image: await fetch({ ...card.image, type: 'image' }) })
    return { ...menu, cards }
  },
}
