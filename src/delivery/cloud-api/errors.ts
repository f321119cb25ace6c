/** Meta's error codes, each with its title and the codes of ours that it stands for. */
const ERRORS: [code: number, title: string, ours: string[]][] = [
  [190, 'Invalid access token', ['unauthorized']],
  [368, 'Temporarily blocked', ['restricted', 'timelock']],
  [
    130429,
    'Rate limit hit',
    ['too_many_requests', 'too_many_failed_logins', 'queue_full', 'quota_exceeded', 'whatsapp_rate_limited'],
  ],
  [131016, 'Service unavailable', ['not_connected', 'database_unavailable', 'whatsapp_unavailable']],
  [131026, 'Message undeliverable', ['not_on_whatsapp', 'refused']],
  [131031, 'Account has been locked', ['tenant_suspended']],
  [131048, 'Spam rate limit hit', ['paused', 'health', 'warmup', 'same_text', 'reply_ratio', 'contact_graph']],
  [131050, 'The recipient has stopped these messages', ['opt_out']],
  [131051, 'Unsupported message type', ['unsupported_message']],
  [131052, 'Media download error', ['file_not_stored']],
  [
    131053,
    'Media upload error',
    ['media_gone', 'media_too_large', 'media_url_expired', 'unsupported_media', 'url_refused', 'url_unreachable'],
  ],
  [131056, 'Too many messages to this recipient', ['loop_paused']],
  [132000, 'The parameters do not match the template', ['template_parameters']],
  [132001, 'Template does not exist', ['template_not_found']],
]

export interface CloudError {
  code: number
  title: string
}

export const UNKNOWN_ERROR: CloudError = { code: 131000, title: 'Something went wrong' }

export function cloudErrorOf(ours: string): CloudError | undefined {
  const found = ERRORS.find(([, , codes]) => codes.includes(ours))
  return found && { code: found[0], title: found[1] }
}

/** The `errors` of a message or status in a webhook. */
export function errorsOf(ours: string, details: string) {
  const { code, title } = cloudErrorOf(ours) ?? UNKNOWN_ERROR
  return [{ code, title, message: title, error_data: { details } }]
}
