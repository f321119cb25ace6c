import type { ComponentChildren } from 'preact'
import { useState } from 'preact/hooks'
import { type Schemas, take } from '../../shared/api'
import { address, words } from '../../shared/format'
import { Icon, type IconName } from '../../shared/icon'
import { useLoad } from '../../shared/use-load'
import { useNumber } from '../number/use-number'
import { Await } from '../parts/layout'
import { money } from './amounts'
import { isWebAddress } from './formatting'
import { Outside, RichText } from './rich-text'

type Message = Schemas['Message']
type Details = Message['details']
type Of<Name extends keyof Details> = NonNullable<Details[Name]>

interface CardProps {
  icon: IconName
  kind: string
  title?: string
  lines?: (string | false | null | undefined)[]
  children?: ComponentChildren
}

const joined = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(' · ')

const moment = (at: string): string => new Date(at).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' })

const Card = ({ icon, kind, title, lines = [], children }: CardProps) => (
  <div class="message-card">
    <small class="kind">
      <Icon name={icon} /> {kind}
    </small>
    {title && <strong dir="auto">{title}</strong>}
    {lines.filter(Boolean).map((line, at) => (
      <p key={at} dir="auto">
        {line}
      </p>
    ))}
    {children}
  </div>
)

/** Named by its host, so that a sender's label cannot hide where it leads. */
function Site({ url }: { url?: string }) {
  return isWebAddress(url) && URL.canParse(url) ? <Outside href={url}>{new URL(url).host}</Outside> : null
}

/** A link and no picture, since a map's tiles would tell another host what is being read. */
function Place({ place, live }: { place: Of<'location'>; live?: boolean }) {
  const { latitude, longitude } = place
  const lines = [place.address, `${Number(latitude.toFixed(5))}, ${Number(longitude.toFixed(5))}`]
  return (
    <Card icon="pin" kind={live ? 'Live location, as first shared' : 'Location'} title={place.name} lines={lines}>
      <Outside href={`https://www.openstreetmap.org/?mlat=${latitude}&mlon=${longitude}&zoom=16`}>Open the map</Outside>
    </Card>
  )
}

function OrderLines({ messageId }: { messageId: string }) {
  const { api, path } = useNumber()
  const params = { path: { ...path, messageId } }
  const loaded = useLoad(() => take(api.GET('/api/instances/{instanceId}/messages/{messageId}/order', { params })), [])
  return (
    <Await loaded={loaded}>
      {({ order }) => (
        <ul class="order-lines">
          {order.lines.map(({ name, variant, quantity, price, currency }, at) => (
            <li key={at}>
              <span>
                {quantity ?? 1} × <bdi>{joined(name ?? 'Item', variant ?? undefined)}</bdi>
              </span>
              <span>{money(price && price * (quantity ?? 1), currency ?? order.currency)}</span>
            </li>
          ))}
        </ul>
      )}
    </Await>
  )
}

/** The lines are on WhatsApp's servers, which are asked only when someone wants them. */
function Order({ id, order: { title, items, total, currency, status } }: { id: string; order: Of<'order'> }) {
  const [open, setOpen] = useState(false)
  const sum = joined(items !== undefined && `${items} ${items === 1 ? 'item' : 'items'}`, money(total, currency))
  return (
    <Card icon="cart" kind={joined('Order', status !== 'inquiry' && status)} title={title} lines={[sum]}>
      {open ? (
        <OrderLines messageId={id} />
      ) : (
        <button type="button" class="choice" onClick={() => setOpen(true)}>
          Show the items
        </button>
      )}
    </Card>
  )
}

function Product({ product }: { product: Schemas['SharedProduct'] }) {
  const { title, description, price, salePrice, currency, url } = product
  return (
    <Card icon="cart" kind="Product" title={title} lines={[description, money(salePrice ?? price, currency)]}>
      <Site url={url} />
    </Card>
  )
}

function Tally({ counts }: { counts: Of<'results'> }) {
  const most = Math.max(1, ...counts.map(({ votes }) => votes))
  return (
    <ul class="tally">
      {counts.map(({ option, votes }) => (
        <li key={option}>
          <bdi>{option}</bdi> <span>{votes}</span>
          <meter value={votes} max={most} aria-hidden="true" />
        </li>
      ))}
    </ul>
  )
}

function Occasion({ event, answers = [] }: { event: Of<'event'>; answers: Message['answers'] }) {
  const { call, cancelled, startsAt, endsAt, description, location, joinLink } = event
  const going = answers.filter(({ answer }) => answer === 'going').length
  const when = [startsAt, endsAt].flatMap((at) => (at ? moment(at) : [])).join(' to ')
  const lines = [when, joined(location?.name, location?.address), description, going > 0 && `${going} going`]
  return (
    <Card icon="calendar" kind={joined(call ? 'Scheduled call' : 'Event', cancelled && 'cancelled')} lines={lines}>
      <Site url={joinLink} />
    </Card>
  )
}

const Choices = ({ choices = [] }: { choices?: Schemas['Choice'][] }) => (
  <>
    {choices.map(({ id, text, description, url, phoneNumber, copyCode }) => (
      <span key={id} class="choice" dir="auto">
        {text}
        <small>{url ? <Site url={url} /> : (description ?? phoneNumber ?? copyCode)}</small>
      </span>
    ))}
  </>
)

/** What led to a message, which is drawn above its text. */
export function LeadCards({ details: { referral: ad, quotedProduct } }: { details: Details }) {
  return (
    <>
      {ad && (
        <Card
          icon="megaphone"
          kind={joined(ad.sourceType === 'post' ? 'From a post' : 'From an ad', ad.sourceApp && words(ad.sourceApp))}
          title={ad.title ?? ad.advertiser}
          lines={[ad.body]}
        >
          <Site url={ad.sourceUrl} />
        </Card>
      )}
      {quotedProduct && <Product product={quotedProduct} />}
    </>
  )
}

/** What a message holds beside its text and its file. */
export function contentCards({ id, details, votes = [], answers }: Message): ComponentChildren[] {
  const { location, order, product, payment, contacts, poll, event, invite, link, form, cards, choices } = details
  const counts =
    details.results ??
    poll?.options.map((option) => ({ option, votes: votes.filter(({ options }) => options.includes(option)).length }))
  return [
    location && <Place key="place" place={location} live={details.live} />,
    order && <Order key="order" id={id} order={order} />,
    product && <Product key="product" product={product} />,
    payment && (
      <Card
        key="payment"
        icon="cart"
        kind={joined('Payment', payment.status)}
        title={money(payment.amount, payment.currency)}
      >
        {payment.status === 'sent' && <small>As the sender's phone says. Confirm it with your provider.</small>}
      </Card>
    ),
    contacts?.map(({ displayName, phoneNumber }, at) => (
      <Card key={at} icon="people" kind="Contact" title={displayName} lines={[phoneNumber && address(phoneNumber)]} />
    )),
    counts && <Tally key="tally" counts={counts} />,
    event && <Occasion key="event" event={event} answers={answers} />,
    invite && <Card key="invite" icon="people" kind="Invitation to a group" title={invite.groupName} />,
    link?.title && (
      <Card key="link" icon="book" kind="Link" title={link.title} lines={[link.description]}>
        <Site url={link.url} />
      </Card>
    ),
    form && (
      <Card
        key="form"
        icon="list"
        kind="Form"
        lines={Object.entries(form.values).map(
          ([name, value]) => `${words(name)}: ${typeof value === 'string' ? value : JSON.stringify(value)}`,
        )}
      />
    ),
    cards?.map((card, at) => (
      <Card key={at} icon="copy" kind={`Card ${at + 1} of ${cards.length}`} title={card.title ?? card.product?.title}>
        <RichText text={card.text} />
        <Choices choices={card.choices} />
      </Card>
    )),
    choices && <Choices key="choices" choices={choices} />,
  ].filter(Boolean)
}
