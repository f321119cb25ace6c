import { triesIn } from '../../delivery/webhooks/tries.js'
import { readInstances } from '../../fleet/instance/records.js'
import type { Config } from '../../platform/config.js'
import type { Db } from '../../platform/db/store.js'
import type { Vault } from '../../platform/db/vault.js'
import type { Hook } from './network.js'

type Listed = Omit<Hook, 'url'> & { url?: string | null }

/** Every address that the gateway would call. */
export async function listHooks(config: Config, stored?: { db: Db; vault: Vault }): Promise<Hook[]> {
  const troubled = await stored?.db
    .selectFrom('deliveries')
    .select(['instance_id', 'endpoint', 'tries'])
    .where('next_at', 'is not', null)
    .where('failing_since', 'is not', null)
    .limit(5000)
    .execute()
  const failing = (endpoint: string, ids?: string[]): string | undefined => {
    const row = troubled?.find((each) => each.endpoint === endpoint && (ids?.includes(each.instance_id) ?? true))
    return (row && triesIn(row.tries).at(-1)?.error) ?? undefined
  }
  const instances = stored ? await readInstances(stored.db, stored.vault) : []
  const subscriptions = (await stored?.db.selectFrom('subscriptions').select(['id', 'config']).execute()) ?? []
  const onDefault = instances.filter(({ settings }) => !settings.webhookUrl).map(({ id }) => id)
  const listed: Listed[] = [
    {
      owner: 'DEFAULT_WEBHOOK_URL',
      url: config.defaultWebhookUrl,
      trusted: true,
      failing: failing('instance', onDefault),
    },
    { owner: 'ALERT_WEBHOOK_URL', url: config.alertWebhookUrl, trusted: true },
    ...instances.flatMap(({ id, settings }) => [
      { owner: id, url: settings.webhookUrl, failing: failing('instance', [id]) },
      { owner: `${id} (alerts)`, url: settings.antiBan.v2.alertsWebhook, failing: failing('alert', [id]) },
      { owner: `${id} (Chatwoot)`, url: settings.chatwoot?.url, failing: failing('chatwoot', [id]) },
    ]),
    ...subscriptions.map(({ id, config: sealed }) => {
      const subscription = stored?.vault.openJson<{ url: string; enabled: boolean }>(sealed)
      return { owner: id, url: subscription?.enabled ? subscription.url : null, failing: failing(id) }
    }),
  ]
  return listed.filter((each): each is Hook => Boolean(each.url))
}
