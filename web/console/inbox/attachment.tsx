import { useMemo } from 'preact/hooks'
import { here, type Schemas, take } from '../../shared/api'
import { words } from '../../shared/format'
import { Icon } from '../../shared/icon'
import { useNumber } from '../number/use-number'
import { Action } from '../parts/action'
import { inOrder } from './formatting'

interface Props {
  message: Schemas['Message']
  onFetched(): Promise<void>
}

const ABSENT = {
  pending: 'The file is still downloading.',
  failed: 'The file could not be downloaded. See the phone.',
  skipped: 'The file was not downloaded, as it is too large or downloads are off.',
  deleted: 'The file has been deleted.',
  stored: 'The file is not available.',
}

/** A file in the gateway's own store, on this page's origin, which need not be PUBLIC_URL. */
function ownAddress(url: string): string | undefined {
  const [path] = /media\/[^?#]+\?expires=\d+&signature=[\w-]+$/.exec(url) ?? []
  return path && !/\.\.|%2e|\\/i.test(path) ? here(path) : undefined
}

function Absent({ message: { id, mediaType, mediaState, origin }, onFetched }: Props) {
  const { api, path } = useNumber()
  const params = { path: { ...path, messageId: id } }
  const download = () => take(api.POST('/api/instances/{instanceId}/messages/{messageId}/media', { params }))
  return (
    <div class="message-card">
      <small class="kind">
        <Icon name="file" /> {words(mediaType ?? 'file')}
      </small>
      <small>{ABSENT[mediaState ?? 'stored']}</small>
      {mediaState !== 'pending' && (origin === 'contact' || origin === 'phone') && (
        <Action label="Download it" look="small" run={() => download().then(onFetched)} />
      )}
    </div>
  )
}

/** A file on another host is only ever a link, so that reading a chat asks nothing of that host. */
export function Attachment({ message, onFetched }: Props) {
  const { mediaUrl, mediaType, fileName, details } = message
  // Each read of the chat signs the address anew, which would load the file again and stop what is playing.
  const url = useMemo(() => mediaUrl, [mediaUrl?.split('?')[0]])
  if (!mediaType) return null
  if (!url || !mediaUrl || !/^https?:/.test(mediaUrl)) return <Absent message={message} onFetched={onFetched} />
  const own = ownAddress(url)
  const name = details.voiceNote ? 'Voice note' : inOrder(fileName ?? words(mediaType))
  // biome-ignore lint/a11y/useMediaCaption: a customer's recording comes without captions
  if (own && mediaType === 'audio') return <audio controls preload="metadata" src={own} aria-label={name} />
  // biome-ignore lint/a11y/useMediaCaption: the same
  if (own && mediaType === 'video') return <video controls preload="metadata" src={own} aria-label={name} />
  return (
    <a
      class={`attachment ${mediaType}`}
      href={ownAddress(mediaUrl) ?? mediaUrl}
      target="_blank"
      rel="noopener noreferrer"
    >
      {own && mediaType !== 'document' ? (
        <img src={own} alt={name} loading="lazy" />
      ) : (
        <>
          <Icon name="file" /> <bdi>{name}</bdi>
        </>
      )}
    </a>
  )
}
