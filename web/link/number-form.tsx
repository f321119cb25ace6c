import { Entered } from '../shared/form'
import { address } from '../shared/format'
import type { Words } from './words'

interface Props {
  words: Words
  initial: string | null
  busy: boolean
  invalid: boolean
  onSubmit(phone: string): unknown
}

/** The browser's own checks are off, since they would speak its language and not the page's. */
export const NumberForm = ({ words, initial, busy, invalid, onSubmit }: Props) => (
  <form
    class="form"
    noValidate
    onSubmit={(event) => {
      event.preventDefault()
      if (!busy) onSubmit(new Entered(new FormData(event.currentTarget)).text('phone'))
    }}
  >
    <div class="field">
      <label for="phone">{words.numberLabel}</label>
      <input
        id="phone"
        name="phone"
        type="tel"
        dir="ltr"
        autocomplete="tel"
        required
        maxLength={64}
        placeholder="+44 7700 900123"
        defaultValue={initial ? address(initial) : undefined}
        aria-invalid={invalid}
        aria-describedby="phone-help"
      />
      <small id="phone-help">{words.numberHelp}</small>
    </div>
    <button type="submit" class="button primary" aria-busy={busy}>
      {words.getCode}
    </button>
  </form>
)
