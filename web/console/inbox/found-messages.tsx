import { type Schemas, take } from '../../shared/api'
import { address, recent } from '../../shared/format'
import { Empty } from '../../shared/notice'
import { useNumber } from '../number/use-number'
import { Await } from '../parts/layout'
import { More } from '../parts/table'
import { usePages } from '../state/use-pages'
import { chatAddress } from './chat-address'
import { summary } from './summary'

export function FoundMessages({ search, onOpen }: { search: string; onOpen(message: Schemas['Message']): void }) {
  const { api, instance, path } = useNumber()
  const pages = usePages(
    async (cursor) => {
      const query = { cursor, q: search, limit: 30 }
      const page = await take(api.GET('/api/instances/{instanceId}/messages', { params: { path, query } }))
      return [page.messages, page.nextCursor]
    },
    [search],
  )
  return (
    <section aria-label="Messages found">
      <h3 class="list-heading">Messages</h3>
      <Await loaded={pages}>
        {(messages) => (
          <>
            {messages.map((message) => (
              <a
                key={`${message.chatJid}/${message.id}`}
                class="chat-row"
                href={chatAddress(instance.id, message.chatJid)}
                onClick={() => onOpen(message)}
              >
                <span class="grow">
                  <span class="chat-line">
                    <strong class="clip">
                      {message.direction === 'outbound'
                        ? `To ${address(message.to)}`
                        : (message.senderName ?? address(message.from))}
                    </strong>
                    <small>{recent(message.timestamp)}</small>
                  </span>
                  <span class="clip muted">{summary(message)}</span>
                </span>
              </a>
            ))}
            {!messages.length && (
              <Empty icon="search" title="No message matches">
                Try fewer words, or the start of a word.
              </Empty>
            )}
            <More more={pages.more} />
          </>
        )}
      </Await>
    </section>
  )
}
