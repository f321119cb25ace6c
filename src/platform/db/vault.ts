import { createCipheriv, createDecipheriv, randomBytes, scryptSync } from 'node:crypto'

const MARK = 'gcm1:'
const IV_BYTES = 12
const TAG_BYTES = 16

/** Encrypts single column values with AES-256-GCM. Without a key it passes them through. */
export class Vault {
  readonly #key?: Buffer

  /** The key may be a passphrase, so it is stretched, with a salt that is kept in the database. */
  constructor(passphrase: string | undefined, salt: string) {
    if (passphrase) this.#key = scryptSync(passphrase, salt, 32)
  }

  seal(plain: string): string {
    if (!this.#key) return plain
    const iv = randomBytes(IV_BYTES)
    const cipher = createCipheriv('aes-256-gcm', this.#key, iv)
    return MARK + Buffer.concat([iv, cipher.update(plain), cipher.final(), cipher.getAuthTag()]).toString('base64')
  }

  /** Throws when the value was sealed under another key, or has been altered. */
  open(stored: string): string {
    if (stored.startsWith(MARK) !== Boolean(this.#key)) throw new Error('the value is not sealed under this key')
    if (!this.#key) return stored
    const bytes = Buffer.from(stored.slice(MARK.length), 'base64')
    const decipher = createDecipheriv('aes-256-gcm', this.#key, bytes.subarray(0, IV_BYTES), {
      authTagLength: TAG_BYTES,
    })
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES))
    return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), decipher.final()]).toString()
  }

  sealJson(value: unknown): string {
    return this.seal(JSON.stringify(value))
  }

  openJson<T>(stored: string): T {
    return JSON.parse(this.open(stored)) as T
  }
}
