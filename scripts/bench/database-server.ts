// What the PostgreSQL server itself can tell about a load.
import { readFile } from 'node:fs/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { median } from './figures.js'

async function connected<T>(url: string | undefined, work: (client: pg.Client) => Promise<T>): Promise<T> {
  const client = new pg.Client(url)
  await client.connect()
  return work(client).finally(() => client.end())
}

export const bareRoundTrip = (url: string | undefined): Promise<number> =>
  connected(url, async (client) => {
    const times: number[] = []
    while (times.length < 100) {
      const startedAt = performance.now()
      await client.query('select 1')
      times.push(performance.now() - startedAt)
    }
    return median(times)
  })

/** The share of looks at the server, during the work, that found any session waiting for a lock. */
export const lockWaits = (url: string, work: () => Promise<void>): Promise<number> =>
  connected(url, async (client) => {
    const looks = { all: 0, waiting: 0 }
    const ended = work().then(() => true)
    while (!(await Promise.race([ended, sleep(10)]))) {
      const { rowCount } = await client.query('select 1 from pg_locks where not granted')
      looks.all++
      if (rowCount) looks.waiting++
    }
    return looks.waiting / looks.all
  })

/** Each of the server's processes with its time on a core so far. Linux only. */
async function cpuByProcess(client: pg.Client): Promise<Map<number, number>> {
  const times = new Map<number, number>()
  for (const { pid } of (await client.query('select pid from pg_stat_activity where pid <> pg_backend_pid()')).rows) {
    times.set(pid, Number.parseInt(await readFile(`/proc/${pid}/schedstat`, 'utf8').catch(() => '0'), 10) / 1e6)
  }
  return times
}

/** What the work costs the server: CPU, transactions that write, and bytes of write-ahead log. */
export const serverCost = (url: string, work: () => Promise<unknown>) =>
  connected(url, async (client) => {
    const position = async (): Promise<{ xid: number; wal: number }> => {
      const text = `select txid_current()::float8 as xid, (pg_current_wal_insert_lsn() - '0/0')::float8 as wal`
      return (await client.query(text)).rows[0]
    }
    const [before, cpuBefore] = [await position(), await cpuByProcess(client)]
    await work()
    const [after, cpuAfter] = [await position(), await cpuByProcess(client)]
    const cpuMs = [...cpuAfter].reduce((sum, [pid, ms]) => sum + Math.max(ms - (cpuBefore.get(pid) ?? 0), 0), 0)
    return { cpuMs, commits: after.xid - before.xid - 1, walBytes: after.wal - before.wal }
  })
