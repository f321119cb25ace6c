// The kinds of value that an environment variable can have. Each throws what completes a sentence after its name.

import { messageOf, SetupError } from './base/errors.js'

export type Env = Record<string, string | undefined>

/** Undefined for a variable that is not set, or is empty. */
export type Read = <T>(name: string, parse: (value: string) => T) => T | undefined

export const readerOf =
  (env: Env): Read =>
  (name, parse) => {
    const value = env[name]?.trim()
    try {
      return value ? parse(value) : undefined
    } catch (error) {
      throw new SetupError(`${name} ${messageOf(error)}`)
    }
  }

export const text = (value: string): string => value

export const integer = (min: number, max: number) => (value: string) => {
  if (!/^\d+$/.test(value) || Number(value) < min || Number(value) > max) {
    throw new Error(`must be a whole number from ${min} to ${max}, not "${value}"`)
  }
  return Number(value)
}

export const oneOf =
  <T extends string>(choices: readonly T[]) =>
  (value: string): T => {
    const choice = choices.find((each) => each === value.toLowerCase())
    if (!choice) throw new Error(`must be one of ${choices.join(', ')}, not "${value}"`)
    return choice
  }

export const flag = (value: string): boolean => ['1', 'true'].includes(oneOf(['1', 'true', '0', 'false'])(value))

export const url =
  (...protocols: string[]) =>
  (value: string): string => {
    const parsed = URL.canParse(value) ? new URL(value) : undefined
    // A password with a slash can also leave a valid URL, in which its start is a port or a host and the rest a path.
    const cutShort = !/^(?:http|ws)/.test(value) && /^\w+:\/\/[^/?#]*:[^/?#]*[/?#][^=]*@[^@/]*(?:\/|\.|:\d)/.test(value)
    if (parsed && !cutShort && protocols.includes(parsed.protocol.slice(0, -1))) return value
    if (protocols.some((each) => value.startsWith(`${each}://`)) && value.includes('@')) {
      throw new Error('cannot be read. In a password, write / as %2F, # as %23, ? as %3F and @ as %40')
    }
    throw new Error(`must be a URL that starts with ${protocols.map((each) => `${each}://`).join(' or ')}`)
  }

export const matching = (pattern: RegExp, expected: string) => (value: string) => {
  if (!pattern.test(value)) throw new Error(`must be ${expected}`)
  return value
}
