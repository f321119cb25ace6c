import { useState } from 'preact/hooks'
import { Switch } from '../../shared/fields'
import { Notice } from '../../shared/notice'
import { DialogButton } from '../parts/dialog'
import { chime, choose, isChosen, mayNotify } from '../state/alerts'

function Choices() {
  const [blocked, setBlocked] = useState(false)

  async function chooseDesktop(input: HTMLInputElement): Promise<void> {
    const wanted = input.checked
    if (wanted && 'Notification' in window) await Notification.requestPermission()
    input.checked = wanted && mayNotify()
    choose('desktop', input.checked)
    setBlocked(wanted && !input.checked)
  }

  function chooseSound({ checked }: HTMLInputElement): void {
    choose('sound', checked)
    if (checked) chime()
  }

  return (
    <>
      <p class="muted">
        For a chat that waits for a person or is given to you, as long as this page is open in a tab. Chats that a
        colleague has stay quiet.
      </p>
      <Switch
        label="Desktop notification"
        name="desktop"
        help="Shows who wrote, and what."
        initial={isChosen('desktop') && mayNotify()}
        onChange={chooseDesktop}
      />
      <Switch label="Sound" name="sound" initial={isChosen('sound')} onChange={chooseSound} />
      {blocked && (
        <Notice tone="warn" title="This browser blocks notifications here">
          Allow them in its settings for this site. The address must begin with https.
        </Notice>
      )}
    </>
  )
}

export const AlertChoices = () => (
  <DialogButton label="Alerts" icon="bell">
    {() => <Choices />}
  </DialogButton>
)
