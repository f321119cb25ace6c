// Programs written against a release keep working: nothing that it offered is gone, and nothing new is demanded.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { load } from 'js-yaml'
import t from 'tap'
import { exportFacts } from './export-facts.js'
import { PROJECT, RELEASES, readFacts } from './release.js'
import { runningFacts } from './running-facts.js'
import { DEMANDED, specFacts } from './spec-facts.js'

t.setTimeout(300_000)

const readSpec = () => load(readFileSync(join(PROJECT, 'openapi.yaml'), 'utf8'))

/** What holds a field or a parameter: its object, or its operation. */
const holderOf = (demand) => demand.slice(0, -DEMANDED.length).replace(/(\.[^. ]+| [^. ]+)$/, '')

function breaks(released, facts) {
  const today = new Set(facts)
  const gone = [...released].filter((fact) => !fact.endsWith(DEMANDED) && !today.has(fact))
  const added = [...today].filter(
    (fact) => fact.endsWith(DEMANDED) && !released.has(fact) && released.has(holderOf(fact)),
  )
  return [...gone.map((fact) => `gone: ${fact}`), ...added.map((fact) => `new: ${fact}`)]
}

const spec = specFacts(readSpec())
const running = await runningFacts(PROJECT)

t.ok(RELEASES.length, 'a release has been recorded')
for (const version of RELEASES) {
  const released = readFacts(version)
  const others = [...running, ...(await exportFacts(PROJECT, (fact) => released.has(fact)))]

  await t.test(`all that ${version} offered is still there`, async (t) => {
    t.same(breaks(released, [...spec, ...others]).slice(0, 50), [])
  })

  await t.test(`a change to the spec that breaks a program of ${version} is noticed`, async (t) => {
    const changed = readSpec()
    const { schemas } = changed.components
    delete changed.paths['/api/health']
    delete changed.paths['/api/keys'].post.responses['404']
    delete schemas.Message.properties.senderName
    delete schemas.Event.discriminator.mapping['call.changed']
    schemas.MessageStatus.enum = schemas.MessageStatus.enum.filter((value) => value !== 'played')
    changed.paths['/api/instances'].get.parameters = [{ name: 'region', in: 'query', required: true }]
    const found = breaks(released, [...specFacts(changed), ...others])
    for (const expected of [
      'gone: GET /api/health',
      'gone: POST /api/keys 404',
      'gone: GET /api/instances/{instanceId}/messages 200 application/json.messages[].senderName',
      'gone: schema Event(call.changed)',
      'gone: schema MessageStatus can be played',
      'new: GET /api/instances query:region must be given',
    ]) {
      t.ok(found.includes(expected), expected)
    }
  })
}
