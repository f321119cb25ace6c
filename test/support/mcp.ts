import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js'

/** The SDK's client. `use` gives a tool's JSON and throws when it fails; `refusal` gives the text of its failure. */
export async function connectMcp(t, url, key, headers = {}) {
  const client = new Client({ name: 'test', version: '1' })
  const requestInit = { headers: { authorization: `Bearer ${key}`, ...headers } }
  await client.connect(new StreamableHTTPClientTransport(new URL(`${url}/mcp`), { requestInit }))
  t.teardown(() => client.close())
  async function call(name, args, shouldFail) {
    const { isError = false, content } = await client.callTool({ name, arguments: args })
    if (isError !== shouldFail) throw new Error(`${name} gave ${content[0].text}`)
    return content[0].text
  }
  return {
    client,
    use: async (name, args?) => JSON.parse(await call(name, args, false)),
    refusal: (name, args) => call(name, args, true),
  }
}
