import { type AuthenticationCreds, areJidsSameUser, type BinaryNode, type WAMessageKey } from '@whiskeysockets/baileys'

/**
 * Baileys #1718: on a message typed on the account's own phone, the sender's other address is the account's own.
 * Baileys files it as the recipient's, which would make that customer and the account one contact.
 */
export function dropOwnAlternateAddress({ attrs }: BinaryNode, { me }: AuthenticationCreds): void {
  if (!attrs.recipient) return
  if (areJidsSameUser(attrs.sender_pn, me?.id)) delete attrs.sender_pn
  if (areJidsSameUser(attrs.sender_lid, me?.lid)) delete attrs.sender_lid
}

/**
 * Baileys knows the author of a story or a broadcast for the account only by its number, not by its LID, and files the
 * account's question to an AI in the account's chat with itself.
 */
export function correctOwnKey(key: WAMessageKey, { attrs }: BinaryNode, { me }: AuthenticationCreds): void {
  if (attrs.participant && areJidsSameUser(attrs.participant, me?.lid)) key.fromMe = true
  if (key.fromMe && !attrs.participant && attrs.recipient) key.remoteJid = attrs.recipient
}
