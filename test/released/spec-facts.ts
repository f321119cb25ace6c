const METHODS = ['get', 'put', 'post', 'delete', 'patch', 'head', 'options']

/** Ends a fact that is a duty of the caller. Unlike the others it may go, and may not come. */
export const DEMANDED = ' must be given'

/** What an OpenAPI document offers, one fact to a line. References are followed, so moving a schema changes nothing. */
export function specFacts(spec) {
  const facts = []
  const follow = (node) =>
    node.$ref
      ? follow(
          node.$ref
            .split('/')
            .slice(1)
            .reduce((parent, name) => parent[name], spec),
        )
      : node

  /** `required` ends the fact about a required field, where there is to be one. */
  function schemaFacts(at, given, required, above = []) {
    const schema = follow(given)
    facts.push(at)
    if (above.includes(schema)) return
    const below = (place, child, ending = required) => schemaFacts(place, child, ending, [...above, schema])
    for (const type of [schema.type ?? []].flat()) facts.push(`${at} is ${type}`)
    if (schema.nullable && required === DEMANDED) facts.push(`${at} is null`)
    for (const value of schema.enum ?? ('const' in schema ? [schema.const] : [])) facts.push(`${at} can be ${value}`)
    for (const [name, field] of Object.entries(schema.properties ?? {})) below(`${at}.${name}`, field)
    if (required) for (const name of schema.required ?? []) facts.push(`${at}.${name}${required}`)
    if (schema.items) below(`${at}[]`, schema.items)
    if (typeof schema.additionalProperties === 'object') below(`${at}.*`, schema.additionalProperties)
    for (const part of schema.allOf ?? []) below(at, part)
    const kinds = Object.entries(schema.discriminator?.mapping ?? {})
    for (const [kind, $ref] of kinds) below(`${at}(${kind})`, { $ref })
    // What one alternative requires, another may do without.
    if (!kinds.length) for (const choice of schema.oneOf ?? schema.anyOf ?? []) below(at, choice, '')
  }

  function contentFacts(at, { content = {} }, required) {
    for (const [type, { schema = {} }] of Object.entries(content)) schemaFacts(`${at} ${type}`, schema, required)
  }

  function operationFacts(at, { operationId, parameters = [], requestBody, responses }, shared) {
    facts.push(at, `${at} is named ${operationId}`)
    for (const { name, in: place, required, schema = {} } of [...shared, ...parameters].map(follow)) {
      schemaFacts(`${at} ${place}:${name}`, schema, DEMANDED)
      if (required) facts.push(`${at} ${place}:${name}${DEMANDED}`)
    }
    if (requestBody) {
      if (follow(requestBody).required) facts.push(`${at} body${DEMANDED}`)
      contentFacts(`${at} body`, follow(requestBody), DEMANDED)
    }
    for (const [status, given] of Object.entries(responses)) {
      const response = follow(given)
      facts.push(`${at} ${status}`, ...Object.keys(response.headers ?? {}).map((name) => `${at} ${status} ${name}`))
      contentFacts(`${at} ${status}`, response, ' is always there')
    }
  }

  for (const [path, item] of Object.entries(spec.paths)) {
    for (const method of METHODS.filter((each) => item[each])) {
      operationFacts(`${method.toUpperCase()} ${path}`, item[method], item.parameters ?? [])
    }
  }
  // The client exports every schema by name, and no operation answers with these two.
  for (const [name, schema] of Object.entries(spec.components.schemas)) {
    schemaFacts(`schema ${name}`, schema, ['Event', 'WebhookPayload'].includes(name) ? ' is always there' : '')
  }
  for (const { type, name, scheme } of Object.values(spec.components.securitySchemes)) {
    facts.push(`credentials ${type} ${name ?? scheme}`)
  }
  return facts
}
