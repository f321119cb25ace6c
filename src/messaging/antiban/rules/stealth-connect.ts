import { SECOND } from '../../../platform/base/time.js'
import type { Random } from '../types.js'

export const pickBrowser = <T>(stock: [T, ...T[]], random: Random): T =>
  stock[Math.floor(random() * stock.length)] ?? stock[0]

/** How long after connecting the account first shows as online. */
export const availableDelay = (random: Random): number => Math.round((45 + 75 * random()) * SECOND)
