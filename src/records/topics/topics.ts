import type { Store } from '../../platform/db/store.js'
import { fold } from '../archive/search/terms.js'
import { packTopics } from './column.js'
import { Matcher, type TopicRule } from './matcher.js'
import { type GivenRule, settleRules, tidy } from './rules.js'

/** An instance's rules from keyword to topics. */
export class Topics {
  #rules: TopicRule[] = []
  #matcher?: Matcher

  constructor(
    private readonly instanceId: string,
    private readonly store: Store,
  ) {}

  get rules(): TopicRule[] {
    return this.#rules
  }

  get names(): string[] {
    return [...new Set(this.#rules.flatMap(({ topics }) => topics))]
  }

  async load(): Promise<void> {
    const row = await this.store.db
      .selectFrom('topic_rules')
      .select('rules')
      .where('instance_id', '=', this.instanceId)
      .executeTakeFirst()
    this.#use(row ? JSON.parse(row.rules) : [])
  }

  async replace(given: GivenRule[]): Promise<TopicRule[]> {
    const settled = await settleRules(given)
    const rules = JSON.stringify(settled)
    await this.store.write(async (tx) => {
      await tx.db
        .insertInto('topic_rules')
        .values({ instance_id: this.instanceId, rules })
        .onConflict((conflict) => conflict.column('instance_id').doUpdateSet({ rules }))
        .execute()
      tx.afterCommit(() => this.#use(settled))
    })
    return settled
  }

  /** The `topics` column of a message with this text. */
  of(text: string): string | null {
    return this.#matcher ? packTopics(this.#matcher.match(text)) : null
  }

  /** A topic as the rules spell it, whatever case and accents a client has typed. */
  spelling(typed: string): string {
    const name = tidy(typed)
    const folded = fold(name)
    return this.names.find((each) => fold(each) === folded) ?? name
  }

  #use(rules: TopicRule[]): void {
    this.#rules = rules
    this.#matcher = rules.length ? new Matcher(rules) : undefined
  }
}
