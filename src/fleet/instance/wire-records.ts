import type { Tx } from '../../platform/db/store.js'
import { Annotations } from '../../records/archive/annotations.js'
import { Calls } from '../../records/archive/calls.js'
import { MessageFiles } from '../../records/archive/files.js'
import { Filing } from '../../records/archive/filing.js'
import { Groups } from '../../records/archive/groups.js'
import { ChatList } from '../../records/archive/overview.js'
import { PastMessages } from '../../records/archive/past.js'
import { MessageHistory } from '../../records/archive/query.js'
import { MessageViews } from '../../records/archive/view.js'
import { ChatImporter } from '../../records/chat-export/importer.js'
import type { ChatKeeper } from '../../records/contacts/chat-keeper.js'
import { Directory } from '../../records/contacts/directory.js'
import { ContactEraser } from '../../records/contacts/eraser.js'
import { Identities } from '../../records/contacts/identities.js'
import { LookUps } from '../../records/contacts/look-ups.js'
import { ChatMerger } from '../../records/contacts/merger.js'
import { Presences } from '../../records/contacts/presences.js'
import { Templates } from '../../records/templates/templates.js'
import { StoredTopics } from '../../records/topics/archive.js'
import { Topics } from '../../records/topics/topics.js'
import type { SessionSource } from '../../whatsapp/session-source.js'
import type { Core } from '../core.js'
import type { Basics } from './basics.js'
export type Records = ReturnType<typeof wireRecords>

interface FromAbove {
  link: SessionSource & { phone: string | null }
  restricted(): boolean
  keepers(): ChatKeeper[]
  onFileStored(tx: Tx, mediaId: string): Promise<void>
}

/** Builds the parts that keep one instance's messages, contacts and files. */
export function wireRecords({ instanceId, owner, signal }: Basics, core: Core, above: FromAbove) {
  const { store, media } = core
  const { link, restricted, keepers } = above
  const identities = new Identities(instanceId, store, () => link.phone)
  const topics = new Topics(instanceId, store)
  const views = new MessageViews(instanceId, identities, media)
  const annotations = new Annotations(instanceId, identities, topics, media)
  const past = new PastMessages(instanceId, topics, annotations)
  const presences = new Presences(instanceId, identities)
  const merger = new ChatMerger(identities, keepers)
  const downloads = media.downloads({
    ...owner,
    store,
    transfer: () => link.session?.media,
    onStored: above.onFileStored,
  })
  return {
    identities,
    topics,
    views,
    annotations,
    past,
    presences,
    merger,
    downloads,
    lookUps: new LookUps({ store, link, identities, merger, restricted }),
    eraser: new ContactEraser(instanceId, store, identities, keepers),
    filing: new Filing(instanceId, store, media, annotations),
    templates: new Templates(instanceId, store),
    groups: new Groups(instanceId, identities),
    calls: new Calls(instanceId, identities),
    directory: new Directory(instanceId, identities, presences),
    chats: new ChatList(instanceId, store, identities, views),
    messages: new MessageHistory({ instanceId, store, identities, topics, views }),
    files: new MessageFiles({ instanceId, store, signal, media, downloads }),
    storedTopics: new StoredTopics({ instanceId, store, signal, identities, topics }),
    importer: new ChatImporter({ owner, store, signal, identities, topics, media, past, slots: core.importSlots }),
  }
}
