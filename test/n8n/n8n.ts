import { execFileSync, spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { freePort } from '../support/servers.js'
import { until } from '../support/wait.js'

const { N8N_HOME = '', NODE24_HOME = '' } = process.env

/** Each of these would call n8n's own servers. */
const SWITCHED_OFF = [
  'DIAGNOSTICS',
  'VERSION_NOTIFICATIONS',
  'VERSION_NOTIFICATIONS_WHATS_NEW',
  'TEMPLATES',
  'DYNAMIC_BANNERS',
  'LICENSE_AUTO_RENEW',
  'VERIFIED_PACKAGES',
]

/** Installs the package as it would be published. */
function installNode(home) {
  const folder = join(home, '.n8n/nodes/node_modules/n8n-nodes-wagate')
  mkdirSync(folder, { recursive: true })
  const packed = execFileSync('npm', ['pack', '--silent', '--pack-destination', home], { cwd: 'integrations/n8n' })
  execFileSync('tar', ['xzf', join(home, String(packed).trim()), '--strip-components=1', '-C', folder])
}

/** A fresh n8n with the node installed, driven through the routes of its editor. */
export async function startN8n(t) {
  const home = mkdtempSync(join(tmpdir(), 'wagate-n8n-user-'))
  installNode(home)
  const port = await freePort()
  const url = `http://127.0.0.1:${port}`
  const env = {
    ...Object.fromEntries(SWITCHED_OFF.map((name) => [`N8N_${name}_ENABLED`, 'false'])),
    PATH: `${NODE24_HOME}/bin:${process.env.PATH}`,
    HOME: home,
    N8N_USER_FOLDER: home,
    N8N_DISABLED_MODULES: 'mcp-registry,instance-ai',
    N8N_LISTEN_ADDRESS: '127.0.0.1',
    N8N_PORT: String(port),
    N8N_RUNNERS_BROKER_PORT: String(await freePort()),
    N8N_SECURE_COOKIE: 'false',
    WEBHOOK_URL: url,
  }
  let child = null
  let cookie = ''

  async function rest(method, path, body?) {
    const headers = { cookie, 'content-type': 'application/json' }
    const response = await fetch(`${url}/rest${path}`, { method, headers, body: JSON.stringify(body) })
    cookie = response.headers.getSetCookie()[0]?.split(';')[0] ?? cookie
    const text = await response.text()
    if (!response.ok) throw new Error(`n8n answered ${method} ${path} with ${response.status}: ${text}`)
    return JSON.parse(text).data
  }

  const n8n = {
    url,
    rest,
    async start() {
      let output = ''
      child = spawn(`${NODE24_HOME}/bin/node`, [`${N8N_HOME}/node_modules/n8n/bin/n8n`, 'start'], { env })
      for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk))
      await until(() => output.includes('Editor is now accessible') || child.exitCode !== null, 'n8n', 180_000)
      if (child.exitCode !== null) throw new Error(output)
    },
    stop: () => once(child.kill('SIGTERM') && child, 'exit'),
    async credential(type, data) {
      const { id, name } = await rest('POST', '/credentials', { name: type, type, data })
      return { [type]: { id, name } }
    },
    async publish({ name = 'A workflow', nodes, connections }) {
      const withIds = nodes.map((node) => ({
        id: randomUUID(),
        webhookId: randomUUID(),
        typeVersion: 1,
        position: [0, 0],
        ...node,
      }))
      const settings = { executionOrder: 'v1' }
      const { id, versionId } = await rest('POST', '/workflows', { name, nodes: withIds, connections, settings })
      await rest('POST', `/workflows/${id}/activate`, { versionId })
      return {
        unpublish: () => rest('POST', `/workflows/${id}/deactivate`, {}),
        runs: async () => (await rest('GET', `/executions?filter=${JSON.stringify({ workflowId: id })}`)).results,
      }
    },
  }
  await n8n.start()
  t.teardown(() => n8n.stop().then(() => rmSync(home, { recursive: true })))
  await rest('POST', '/owner/setup', {
    email: 'owner@example.com',
    firstName: 'Test',
    lastName: 'Owner',
    password: 'Password-123',
  })
  return n8n
}

/** A workflow whose nodes run one after the other. */
export const inARow = (...nodes) => ({
  nodes,
  connections: Object.fromEntries(
    nodes.slice(1).map(({ name }, at) => [nodes[at].name, { main: [[{ node: name, type: 'main', index: 0 }]] }]),
  ),
})
