import type { SignalDataSet, SignalKeyStore } from '@whiskeysockets/baileys'

/**
 * Records of the gateway's own, kept among a link's keys under a type that Baileys does not know. They are sealed,
 * fenced and forgotten at a log-out as the keys are.
 */
export class OwnKeys<Value> {
  constructor(
    private readonly keys: SignalKeyStore,
    private readonly type: string,
  ) {}

  async get(id: string): Promise<Value | undefined> {
    return (await this.keys.get(this.type as never, [id]))[id]
  }

  /** Null deletes. Calls made in one tick are committed as one. */
  async set(id: string, value: Value | null): Promise<void> {
    await this.keys.set({ [this.type]: { [id]: value } } as SignalDataSet)
  }
}
