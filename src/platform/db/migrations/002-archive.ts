import { type Kysely, sql } from 'kysely'
import { type Dialect, schemaBuilder } from './columns.js'

const NUMBER = 'bigint'
const COUNTER = 'bigint not null default 0'

const ADDED = {
  messages: {
    target_id: 'text',
    waiting: COUNTER,
    starred: COUNTER,
    edited_at: NUMBER,
    deleted_at: NUMBER,
    terms: 'text',
  },
  message_receipts: { delivered_at: NUMBER, read_at: NUMBER, played_at: NUMBER },
  chats: {
    business_name: 'text',
    last_message_at: NUMBER,
    unread: COUNTER,
    marked_unread: COUNTER,
    archived: COUNTER,
    blocked: COUNTER,
    pinned_at: NUMBER,
    muted_until: NUMBER,
    disappearing_seconds: COUNTER,
  },
}

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  const { table, index } = schemaBuilder(db, dialect)
  const instance_id = 'instance'
  const seq = 'serial'

  for (const [name, columns] of Object.entries(ADDED)) {
    for (const [column, type] of Object.entries(columns)) {
      await sql.raw(`alter table ${name} add column ${column} ${type}`).execute(db)
    }
  }
  // All partial, so that a text in a direct chat costs none of them a write.
  await index('messages_by_target', 'messages', ['instance_id', 'target_id'], 'target_id is not null')
  await index('messages_by_type', 'messages', ['instance_id', 'type', 'at', 'seq'], "type <> 'text'")
  await index('messages_starred', 'messages', ['instance_id', 'starred', 'at', 'seq'], 'starred <> 0')
  await index(
    'messages_by_member',
    'messages',
    ['instance_id', 'sender', 'at', 'seq'],
    "direction = 'inbound' and sender <> chat",
  )
  await index('lid_map_by_phone', 'lid_map', ['instance_id', 'phone'])

  await table(
    'group_chats',
    {
      instance_id,
      jid: 'text',
      subject: 'text',
      description: 'text?',
      owner: 'text?',
      created_at: 'int?',
      only_admins_send: 'int',
      only_admins_edit: 'int',
      only_admins_add: 'int',
      join_approval: 'int',
      invite_code: 'text?',
      left_at: 'int?',
    },
    ['instance_id', 'jid'],
  )
  await table('group_members', { instance_id, group_jid: 'text', jid: 'text', lid: 'text?', role: 'text' }, [
    'instance_id',
    'group_jid',
    'jid',
  ])
  await index('group_members_by_jid', 'group_members', ['instance_id', 'jid'])
  await table('calls', {
    seq,
    instance_id,
    id: 'text',
    chat: 'text',
    caller: 'text',
    video: 'int',
    status: 'text',
    at: 'int',
    answered_at: 'int?',
    ended_at: 'int?',
  })
  await index('calls_by_id', 'calls', ['instance_id', 'id'])
  await index('calls_by_instance', 'calls', ['instance_id', 'seq'])
  await table('presences', { seq, instance_id, chat: 'text', jid: 'text', state: 'text', last_seen: 'int?', at: 'int' })
  await index('presences_by_instance', 'presences', ['instance_id', 'seq'])
  await index('presences_by_jid', 'presences', ['instance_id', 'jid', 'seq'])
  await table('action_counts', { instance_id, kind: 'text', amount: 'int', at: 'int' })
  await index('action_counts_by_kind', 'action_counts', ['instance_id', 'kind', 'at'])
  await table('labels', { instance_id, id: 'text', name: 'text', color: 'int' }, ['instance_id', 'id'])
  await table('label_links', { instance_id, chat: 'text', message_id: 'text', label_id: 'text' }, [
    'instance_id',
    'chat',
    'message_id',
    'label_id',
  ])

  const statements = dialect === 'sqlite' ? [...SQLITE_SEARCH, ...SQLITE_STATISTICS] : POSTGRES_SEARCH
  for (const statement of statements) await sql.raw(statement).execute(db)
}

// Left to guess, SQLite takes an instance for ten rows and reads one chat through the index of the whole archive.
// These are the proportions of a large archive: rows in the index, then rows for each longer prefix of its key.
const SQLITE_STATISTICS = [
  'analyze sqlite_schema',
  `insert into sqlite_stat1 (tbl, idx, stat) values
    ('messages', 'messages_by_id', '1000000 500000 1'),
    ('messages', 'messages_by_time', '1000000 500000 1 1'),
    ('messages', 'messages_by_chat', '1000000 500000 200 1 1'),
    ('messages', 'messages_by_media', '100000 1'),
    ('messages', 'messages_by_target', '50000 25000 2'),
    ('messages', 'messages_by_type', '150000 75000 5000 1 1'),
    ('messages', 'messages_by_member', '100000 50000 50 1 1'),
    ('messages', 'messages_starred', '200 100 100 1 1')`,
  'analyze sqlite_schema',
]

// `terms` is an instance's tag of four letters and then words. The tag goes before each word, which gives every
// instance lists of its own in the shared index.
const tagged = (row: string): string => `replace(substr(${row}terms, 5), ' ', ' ' || substr(${row}terms, 1, 4))`

const POSTGRES_SEARCH = [
  `create index messages_search on messages using gin (array_to_tsvector(string_to_array(ltrim(${tagged('')}), ' ')))`,
]

// The time leads the row id, so that FTS5 hands out matches in time order and a page needs no sort.
const entry = (row: string): string => `(${row}at << 21) | (${row}seq & 2097151), ${tagged(row)}`
const INDEXED = 'old.seq <= (select seq from search_mark)'
const REMOVE_OLD = `insert into message_search (message_search, rowid, terms)
  select 'delete', ${entry('old.')} where old.terms is not null`

// Each commit to FTS5 makes a segment that must be merged later, so messages are indexed 128 at a time, and before a search.
const SQLITE_SEARCH = [
  `create virtual table message_search using fts5(terms, content='', detail=none, columnsize=0, tokenize='ascii',
    prefix='5 6 7 8 9 10 11 12 13 14 15 16')`,
  "insert into message_search (message_search, rank) values ('secure-delete', 1)",
  'create table search_mark (seq integer not null)',
  'insert into search_mark values (0)',
  `create trigger search_catch_up after update on search_mark begin
    insert into message_search (rowid, terms)
      select ${entry('')} from messages where seq > old.seq and seq <= new.seq and terms is not null order by 1;
  end`,
  `create trigger search_insert after insert on messages when new.seq % 128 = 0 begin
    update search_mark set seq = new.seq;
  end`,
  `create trigger search_delete after delete on messages when ${INDEXED} begin ${REMOVE_OLD}; end`,
  `create trigger search_update after update of terms, at on messages when ${INDEXED} begin
    ${REMOVE_OLD};
    insert into message_search (rowid, terms) select ${entry('new.')} where new.terms is not null;
  end`,
]
