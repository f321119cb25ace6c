import { useState } from 'preact/hooks'
import { asTyped } from '../../../src/platform/base/digits'
import { take } from '../../shared/api'
import { Field } from '../../shared/fields'
import { type Entered, Form } from '../../shared/form'
import { Icon } from '../../shared/icon'
import { useNumber } from '../number/use-number'
import { Dialog } from '../parts/dialog'
import { chatAddress } from './chat-address'

export function NewChat() {
  const { api, instance, path, readOnly } = useNumber()
  const [open, setOpen] = useState(false)
  if (readOnly) return null

  async function start(entered: Entered): Promise<void> {
    const chat = entered.text('phone')
    // The gateway is the one judge of a number, and refuses here what it would refuse to send to.
    await take(api.GET('/api/instances/{instanceId}/messages', { params: { path, query: { chat, limit: 1 } } }))
    const digits = asTyped(chat).replace('(0)', '').replace(/\D/g, '').replace(/^00/, '')
    setOpen(false)
    location.hash = chatAddress(instance.id, `${digits}@s.whatsapp.net`)
  }

  return (
    <>
      <button type="button" class="button square" aria-label="New chat" title="New chat" onClick={() => setOpen(true)}>
        <Icon name="plus" />
      </button>
      {open && (
        <Dialog title="New chat" onClose={() => setOpen(false)}>
          <Form submit="Open the chat" onSubmit={start}>
            <Field
              label="Phone number"
              name="phone"
              type="tel"
              help="Write only to people who expect to hear from you."
              required
            />
          </Form>
        </Dialog>
      )}
    </>
  )
}
