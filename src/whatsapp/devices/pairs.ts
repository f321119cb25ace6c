import type { LIDMapping, WASocket } from '@whiskeysockets/baileys'
import { inSlices } from '../../platform/base/slices.js'

/** The commit of a new pair also moves all that is filed under its LID. */
export const PAIRS_PER_COMMIT = 25

/** Stores which LID belongs to which number, for as many people as a group or a history names. */
export async function learnPairs({ signalRepository }: WASocket, pairs: LIDMapping[]): Promise<void> {
  for await (const slice of inSlices(pairs, PAIRS_PER_COMMIT))
    await signalRepository.lidMapping.storeLIDPNMappings(slice)
}
