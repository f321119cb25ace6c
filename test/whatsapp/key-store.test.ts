import { initAuthCreds } from '@whiskeysockets/baileys'
import t from 'tap'
import { KeyStore, SessionClosedError } from '../../src/whatsapp/key-store.js'
import { until } from '../support/wait.js'

/** A key store on a storage whose every call waits until the test settles it, so that any order can be had. */
function slowStorage() {
  const [commits, reads, failures] = [[], [], []]
  const storage = {
    commit: (batch) => new Promise((resolve, reject) => commits.push({ batch, resolve, reject })),
    readKeys: () => new Promise((resolve) => reads.push(resolve)),
  }
  return { commits, reads, failures, keys: new KeyStore(storage, initAuthCreds(), (error) => failures.push(error)) }
}

const step = (count) => ({ session: { customer: { count } } })

t.test('a step of the ratchet and its plaintext are one commit, and the caller waits for it', async (t) => {
  const { keys, commits } = slowStorage()
  const entry = { hash: 'hash', payload: 'plaintext' }
  let returned = false
  const committing = keys.commit(step(1), entry).then(() => (returned = true))
  await until(() => commits.length)
  t.has(commits[0].batch, { keys: [{ type: 'session', id: 'customer' }], journal: [entry] })
  t.notOk(returned)
  commits[0].resolve()
  await committing
  t.equal(commits.length, 1)
})

t.test('a step that follows from one that was not stored is not stored either', async (t) => {
  const { keys, commits, failures } = slowStorage()
  const first = keys.set(step(1))
  await until(() => commits.length)
  const outcomes = Promise.allSettled([first, keys.set(step(2))])
  commits[0].reject(new Error('the disk is full'))
  await new Promise(setImmediate)
  commits[1]?.resolve()
  t.match(await outcomes, [{ status: 'rejected' }, { status: 'rejected' }])
  t.equal(commits.length, 1)
  t.match(failures, [{ message: 'the disk is full' }])
})

t.test('a closed session finishes the changes it had taken, and takes no more', async (t) => {
  const { keys, commits } = slowStorage()
  const taken = keys.set(step(1))
  let fenced = false
  const fencing = keys.fence().then(() => (fenced = true))
  const late = keys.set(step(2)).catch((error) => error)
  await until(() => commits.length)
  t.notOk(fenced)
  commits[0].resolve()
  await Promise.all([taken, fencing])
  t.type(await late, SessionClosedError)
  t.same(
    commits.flatMap(({ batch }) => batch.keys.map(({ value }) => JSON.parse(value))),
    [{ count: 1 }],
  )
})

t.test('a slow read does not bring back a key that was replaced meanwhile', async (t) => {
  const { keys, commits, reads } = slowStorage()
  const reading = keys.get('session', ['customer'])
  const writing = keys.set(step(2))
  await until(() => commits.length)
  commits[0].resolve()
  await writing
  reads[0](new Map([['customer', JSON.stringify({ count: 1 })]]))
  t.same(await reading, step(2).session)
  t.same(await keys.get('session', ['customer']), step(2).session)
})
