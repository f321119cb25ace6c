import { applyRules, countTopics } from '../../records/topics/archive.js'
import { readRulesTable } from '../../records/topics/table.js'
import { readTableText } from '../../records/topics/table-text.js'
import type { Handlers } from '../binding.js'
import { withFileBody } from '../file-body.js'
import type { Services } from '../services.js'

export function topicHandlers({ store }: Services) {
  return {
    getTopicRules: ({ instance }) => ({ success: true, rules: instance.topics.rules }),

    async setTopicRules({ instance, body }) {
      const given = body.rules.map((rule, index) => ({ ...rule, where: `rules[${index}]` }))
      return { success: true, rules: await instance.topics.replace(given) }
    },

    async importTopicRules({ instance, query, request }) {
      const { text, encoding } = await withFileBody(request, ({ file }) => readTableText(file, query.encoding))
      return { success: true, encoding, rules: await instance.topics.replace(await readRulesTable(text)) }
    },

    applyTopicRules: async ({ instance, body }) => ({ success: true, ...(await applyRules(instance, store, body)) }),

    countTopics: async ({ instance, query }) => ({ success: true, topics: await countTopics(instance, store, query) }),
  } satisfies Partial<Handlers>
}
