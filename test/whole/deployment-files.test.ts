import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { parse, parseAllDocuments } from 'yaml'
import { loadSpec } from '../../src/http/spec.js'
import { parseConfig } from '../../src/platform/config.js'
import { projectFile } from '../support/front-proxies.js'
import { scratch } from '../support/stored.js'

await t.test("the image's link makes wagate a command", async (t) => {
  const [, target] = /ln -s \/app\/(\S+) \/usr\/local\/bin\/wagate/.exec(projectFile('Dockerfile'))
  const bin = await scratch(t)
  execFileSync('ln', ['-s', fileURLToPath(new URL(`../../${target}`, import.meta.url)), join(bin, 'wagate')])
  const version = execFileSync('wagate', ['--version'], { cwd: bin, env: { PATH: `${bin}:${process.env.PATH}` } })
  t.equal(String(version).trim(), JSON.parse(projectFile('package.json')).version)
})

await t.test('compose.yaml gives its balancer the configuration that the cluster is tested with', async (t) => {
  const { balancer } = parse(projectFile('deploy/compose.yaml'), { merge: true }).services
  t.has(balancer, { volumes: ['./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro'], command: undefined })
})

await t.test("Kubernetes' probes ask routes that need no key, and leave minutes for a migration", async (t) => {
  const [deployment] = parseAllDocuments(projectFile('deploy/kubernetes.yaml'))
  const [{ startupProbe, livenessProbe, readinessProbe }] = deployment.toJS().spec.template.spec.containers
  for (const { httpGet } of [startupProbe, livenessProbe, readinessProbe]) {
    t.equal(loadSpec().paths[httpGet.path].get['x-access'], 'open')
  }
  t.ok(startupProbe.periodSeconds * startupProbe.failureThreshold >= 600)
})

await t.test('a password that breaks its URL is named as the cause, and is not repeated', async (t) => {
  for (const [name, start] of [
    ['DATABASE_URL', 'postgres://wagate'],
    ['REDIS_URL', 'rediss://'],
  ]) {
    for (const password of ['hush/hush', '12/hush', '12#hush', '12?hush', 'hush@hush/hush', 'hush@hush#hush']) {
      const message = new RegExp(`^${name} (?!.*hush).*%2F`)
      t.throws(() => parseConfig({ [name]: `${start}:${password}@db.example.com/0` }), { message }, password)
    }
  }
  for (const url of [
    'postgres://wagate:a%2Fb@db.example.com/wagate',
    'postgres://me@server:a@b@db.example.com/wagate',
    'postgres://db.example.com/wagate?user=me@server&sslrootcert=/ca.pem',
    'postgres://wagate@db.example.com/shop@home',
  ]) {
    t.equal(parseConfig({ DATABASE_URL: url }).databaseUrl, url)
  }
})
