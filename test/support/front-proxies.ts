import { execFileSync } from 'node:child_process'
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { missing, serve, systemProgram } from './programs.js'
import { freePort } from './servers.js'

const NGINX = systemProgram('nginx')
const HAPROXY = systemProgram('haproxy')

export const missingNginx = () => missing(NGINX)
export const missingHaproxy = () => missing(HAPROXY)

export const projectFile = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8')

/** Fails when a sample has changed, so that no address in it can be left pointing beyond this machine. */
function swapped(text, swaps) {
  return Object.entries(swaps).reduce((result, [old, fresh]) => {
    if (!result.includes(old)) throw new Error(`the sample no longer has "${old}"`)
    return result.replace(old, fresh)
  }, text)
}

const accepts = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(socket.destroy())).on('error', () => resolve(false))
  })

/** nginx as docs/reverse-proxy.md sets it up. Gives the certificate to trust, and that page's settings for the gateway. */
export async function startNginx(t, gatewayPort) {
  const sample = (kind) => new RegExp(`\`\`\`${kind}\n(.*?)\n\`\`\``, 's').exec(projectFile('docs/reverse-proxy.md'))[1]
  const dir = mkdtempSync(join(tmpdir(), 'wagate-nginx-'))
  const port = await freePort()
  const key = '-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout privkey.pem'
  const certificate = '-subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1 -out fullchain.pem'
  execFileSync('openssl', `req -x509 ${key} ${certificate}`.split(' '), { cwd: dir, stdio: 'pipe' })
  const site = swapped(sample('nginx'), {
    '127.0.0.1:3000': `127.0.0.1:${gatewayPort}`,
    'listen 443': `listen 127.0.0.1:${port}`,
    '/etc/ssl/example.com/fullchain.pem': 'fullchain.pem',
    '/etc/ssl/example.com/privkey.pem': 'privkey.pem',
  })
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`)
  const main = 'daemon off; master_process off; pid nginx.pid; error_log stderr; events {}'
  writeFileSync(join(dir, 'nginx.conf'), `${main} http { access_log off; gzip on; ${folders.join(' ')}\n${site}\n}`)
  await serve(t, dir, NGINX, ['-p', dir, '-c', 'nginx.conf'], () => accepts(port))
  const settings = swapped(sample('dotenv'), { 'example.com': `127.0.0.1:${port}` })
  return {
    ca: readFileSync(join(dir, 'fullchain.pem')),
    env: Object.fromEntries(settings.split('\n').map((line) => line.split('='))),
  }
}

/** The load balancer of deploy/compose.yaml before three nodes. Gives its URL. */
export async function startBalancer(t, nodeUrls) {
  const dir = mkdtempSync(join(tmpdir(), 'wagate-haproxy-'))
  const port = await freePort()
  const config = swapped(projectFile('deploy/haproxy.cfg'), {
    ...Object.fromEntries(nodeUrls.map((url, at) => [`node-${at + 1}:3000`, new URL(url).host])),
    'bind :3000': `bind 127.0.0.1:${port}`,
    'maxconn 10000': 'maxconn 100',
    'parse-resolv-conf': `nameserver unused 127.0.0.1:${port}`,
  })
  writeFileSync(join(dir, 'haproxy.cfg'), config)
  await serve(t, dir, HAPROXY, ['-db', '-f', 'haproxy.cfg'], () => accepts(port))
  return `http://127.0.0.1:${port}`
}
