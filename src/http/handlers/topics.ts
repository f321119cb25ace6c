import { readRulesTable } from '../../records/topics/table.js'
import { readTableLines } from '../../records/topics/table-text.js'
import type { Handlers } from '../binding.js'
import { withFileBody } from '../file-body.js'

export function topicHandlers() {
  return {
    getTopicRules: ({ instance }) => ({ success: true, rules: instance.records.topics.rules }),

    async setTopicRules({ instance, body }) {
      const given = body.rules.map((rule, index) => ({ ...rule, where: `rules[${index}]` }))
      return { success: true, rules: await instance.records.topics.replace(given) }
    },

    async importTopicRules({ instance, query, request }) {
      const { lines, encoding } = await withFileBody(request, ({ file }) => readTableLines(file, query.encoding))
      return { success: true, encoding, rules: await instance.records.topics.replace(await readRulesTable(lines)) }
    },

    applyTopicRules: async ({ instance, body }) => ({
      success: true,
      ...(await instance.records.storedTopics.applyRules(body)),
    }),

    countTopics: async ({ instance, query }) => ({
      success: true,
      topics: await instance.records.storedTopics.count(query),
    }),
  } satisfies Partial<Handlers>
}
