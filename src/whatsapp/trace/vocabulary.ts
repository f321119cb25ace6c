import { TOKEN_MAP } from '@whiskeysockets/baileys/lib/WABinary/constants.js'

const setOf = (words: string): Set<string> => new Set(words.trim().split(/\s+/))

/** Words of the protocol that are younger than the dictionary with which WhatsApp compresses its stanzas. */
const NEWER_WORDS = setOf(`
  add_request addressing_mode album approve author biz_bot bot buttons caller_pn companion_hello companion_finish
  companion_identity_public companion_platform_display companion_platform_id companion_reg_refresh
  companion_server_auth_key_pub creation creator_pn cstoken demote device_lid_hash device_removed digest event
  event_type expire has_more_patches hosted ib is_hosted leave link_code_companion_reg link_code_pairing_nonce
  link_code_pairing_ref link_code_pairing_wrapped_companion_ephemeral_pub link_code_pairing_wrapped_key_bundle
  link_code_pairing_wrapped_primary_ephemeral_pub linked_parent md media_id membership_approval_mode
  membership_approval_request mex mixed msmsg native_flow newsletter op_name pair-device pair-device-sign pair-success
  participant_lid participant_pn participant_username passkey_prologue_request peer_recipient_lid peer_recipient_pn
  phone_number plaintext pn poll polltype primary_hello primary_identity_pub promote query_id recipient_lid
  recipient_pn recording remove-companion-device reporting reporting_tag reporting_token revoke sender_lid sender_pn
  server_id should_show_push_notification single_select snapshot stream:error tctoken unified_session user_initiated
  username view_once vote w:mex xml-not-well-formed
`)

/** Attributes whose value is one of a few words or a small number. Any other attribute may hold what a person wrote. */
const CHOICES = setOf(`
  action addressing_mode category class code context count decrypt-fail device_fanout edit error event_type media
  mediatype mode offline polltype reason stage state type v version xmlns
`)

/** Elements whose `name` or `text` is the protocol's. Elsewhere these attributes are a person's name or words. */
const NAMED = setOf('category:name collection:name error:text native_flow:name')

/** Attributes that tie stanzas together. */
const REFERENCES = setOf('id call-id message_id server_id target_id phash')

const SERVERS = setOf('s.whatsapp.net c.us lid g.us broadcast newsletter bot call hosted hosted.lid')

/** The dictionary also has numbers and a few scraps of data, which are left out. */
export const isWord = (text: string): boolean =>
  NEWER_WORDS.has(text) || (Object.hasOwn(TOKEN_MAP, text) && /^[a-z][a-z\d_:.-]*$/.test(text))

export const isChoice = (tag: string, name: string, value: string): boolean =>
  CHOICES.has(name) ? isWord(value) || /^\d{1,3}$/.test(value) : NAMED.has(`${tag}:${name}`) && isWord(value)

export const isReference = (name: string): boolean => REFERENCES.has(name)

export const isServer = (text: string): boolean => SERVERS.has(text)
