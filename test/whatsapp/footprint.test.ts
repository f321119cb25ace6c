import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import t from 'tap'
import { RUNS_BUILD } from '../support/gateway.js'

const built = (path) => new URL(`../../${RUNS_BUILD ? 'dist' : 'src'}/${path}`, import.meta.url).href

/** V8's own answers can be had only in a process that was started with leave to ask for them. */
const SCRIPT = `
  await import('${built('app.js')}')
  const { KeyStore } = await import('${built('whatsapp/key-store.js')}')
  const { shrinkRetryCaches } = await import('${built('whatsapp/fixes/roomy-caches.js')}')
  const { initAuthCreds, MessageRetryManager, proto } = await import('@whiskeysockets/baileys')
  const range = (count, from = 0) => Array.from({ length: count }, (_, at) => from + at)

  function sharedShapes(prefix) {
    for (const _ of range(3)) gc()
    const objects = range(1000).map((at) => range(2).map(() => Object.fromEntries([[prefix + at, 1]])))
    return objects.filter(([one, other]) => %HaveSameMap(one, other)).length
  }
  const afterLoading = sharedShapes('loaded')

  const stores = range(20).map(() => new KeyStore({ commit: async () => {} }, initAuthCreds(), console.error))
  const named = (name, value) => Object.fromEntries([[name, value]])
  const keysOf = (at) => ({
    session: named('chat' + at, { _sessions: named('base' + at, { _chains: named('chain' + at, {}) }) }),
    'sender-key-memory': named('group' + at, named('device' + at, true)),
    'app-state-sync-version': named('state' + at, { version: 1, indexValueMap: named('index' + at, {}) }),
  })
  gc()
  await Promise.all(range(1000).map((at) => stores[at % 20].set(keysOf(at))))
  const afterChats = sharedShapes('served')
  const kept = {}
  for (const [type, byId] of Object.entries(keysOf(0))) kept[type] = await stores[0].get(type, Object.keys(byId))

  const socket = { messageRetryManager: new MessageRetryManager({ debug() {} }, 5) }
  shrinkRetryCaches(socket)
  const retries = socket.messageRetryManager
  const setAside = retries.recentMessagesMap.max + retries.baseKeys.max
  for (const at of range(600)) retries.addRecentMessage('chat', 'id' + at, {})
  const recent = [retries.recentMessagesMap.size, retries.messageKeyIndex.size]

  const oneOf = [{ text: 'a' }, { text: null }].map((fields) => new proto.Message.ExtendedTextMessage(fields)._text ?? null)
  console.log(JSON.stringify({ afterLoading, afterChats, kept, stored: keysOf(0), setAside, recent, oneOf }))
  process.exit()
`

const flags = ['--allow-natives-syntax', '--expose-gc', '--input-type=module', ...(RUNS_BUILD ? [] : ['--import=tsx'])]
const { stdout } = await promisify(execFile)(process.execPath, [...flags, '--eval', SCRIPT], { env: {} })
const found = JSON.parse(stdout)

t.equal(found.afterLoading, 1000, "Baileys' messages leave V8 room for new shapes of objects")
t.same(found.oneOf, ['text', null], 'a message still names the optional field that it has')
t.equal(found.afterChats, 1000, 'the keys of a thousand chats leave that room too')
t.same(found.kept, found.stored, 'those keys are read as they were stored')
t.equal(found.setAside, 0, "Baileys' retry caches set no room aside")
t.same(found.recent, [512, 512], 'they keep their bound')
