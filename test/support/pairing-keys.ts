// Both sides of a pairing stretch the same code with the same salt, which is slow by design. Here they often share a
// process, so the second is given the result of the first.
import { KeyObject, webcrypto } from 'node:crypto'

const { subtle } = webcrypto
const deriveBits = subtle.deriveBits.bind(subtle)
const stretched = new Map()

subtle.deriveBits = async (algorithm, key, length) => {
  if (algorithm.name !== 'PBKDF2') return deriveBits(algorithm, key, length)
  const inputs = JSON.stringify([algorithm, KeyObject.from(key).export(), length])
  if (!stretched.has(inputs)) stretched.set(inputs, deriveBits(algorithm, key, length))
  return (await stretched.get(inputs)).slice(0)
}
