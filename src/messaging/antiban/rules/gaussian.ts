import type { Random } from '../types.js'

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value))

/** A draw from the standard normal distribution (Box-Muller). */
export const gaussian = (random: Random): number =>
  Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random())
