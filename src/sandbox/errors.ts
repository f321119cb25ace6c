export type SandboxErrorCode =
  | 'invalid_number'
  | 'invalid_code'
  | 'invalid_qr'
  | 'invalid_device'
  | 'no_pairing'
  | 'pairing_failed'
  | 'not_linked'
  | 'not_connected'
  | 'not_a_member'
  | 'unknown_device'
  | 'unknown_group'
  | 'not_an_admin'
  | 'unknown_media'
  | 'unknown_message'
  | 'unknown_choice'
  | 'no_secret'

/** Something that was asked of the sandbox and cannot be done. The message says why. */
export class SandboxError extends Error {
  override readonly name = 'SandboxError'
  readonly code: SandboxErrorCode

  constructor(code: SandboxErrorCode, message: string) {
    super(message)
    this.code = code
  }
}
