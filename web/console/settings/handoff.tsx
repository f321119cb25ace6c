import { take } from '../../shared/api'
import { Field, Lines, Switch } from '../../shared/fields'
import { useNumber } from '../number/use-number'
import { SettingsPanel } from './settings-panel'

export function HandoffSettings() {
  const { api, params } = useNumber()
  return (
    <SettingsPanel
      title="Handoff"
      about="The bot is silent while a person has the chat."
      load={async () => (await take(api.GET('/api/instances/{instanceId}/handoff/settings', { params }))).settings}
      save={(entered) => {
        const body = {
          resumeKeywords: entered.list('keywords'),
          resumeMessage: entered.text('message'),
          idleResumeMinutes: entered.number('idle') ?? 0,
          forwardInHandoff: entered.flag('forward'),
          automaticTexts: entered.list('automatic', '\n'),
          loopPauseMinutes: entered.number('loop') ?? 0,
        }
        return take(api.PUT('/api/instances/{instanceId}/handoff/settings', { params, body }))
      }}
    >
      {(now) => (
        <>
          <Field
            label="Keywords that hand a chat back"
            name="keywords"
            initial={now.resumeKeywords.join(', ')}
            help="Typed on the phone. Separate them with commas."
          />
          <Field
            label="Message when the bot is back"
            name="message"
            initial={now.resumeMessage}
            help="Empty sends none."
          />
          <Field
            label="Hand back after idle minutes"
            name="idle"
            type="number"
            min={0}
            initial={now.idleResumeMinutes || null}
            help="Empty waits for a person to do it."
          />
          <Lines
            label="Texts that start no handoff"
            name="automatic"
            initial={now.automaticTexts}
            help="The greeting and away messages of WhatsApp Business. Put each on one line."
          />
          <Field
            label="Minutes to pause the bot in a loop"
            name="loop"
            type="number"
            min={0}
            initial={now.loopPauseMinutes || null}
            help="For a chat where a machine keeps answering. Empty never pauses."
          />
          <Switch
            label="Keep calling the webhook meanwhile"
            name="forward"
            initial={now.forwardInHandoff}
            help="Its replies are not sent."
          />
        </>
      )}
    </SettingsPanel>
  )
}
