import { type Schemas, take } from '../../shared/api'
import { Field, Select, Switch } from '../../shared/fields'
import { words } from '../../shared/format'
import { useNumber } from '../number/use-number'
import { SettingsPanel } from './settings-panel'

const named = (...presets: string[]) => presets.map((preset) => [preset, words(preset)] as const)

export function LimitSettings() {
  const { api, instance, params } = useNumber()
  const caps = instance.antiBanSettings.preset
  return (
    <SettingsPanel
      title="Limits"
      about="How much this number sends, and how fast. Safety shows the figures in force."
      load={async () => (await take(api.GET('/api/instances/{instanceId}/antiban-v2/config', { params }))).config}
      save={async (entered, before) => {
        const preset = entered.text<typeof caps>('caps')
        if (preset !== caps) await take(api.PUT('/api/instances/{instanceId}/anti-ban', { params, body: { preset } }))
        const pace = entered.text<Schemas['AntibanConfig']['preset']>('pace')
        const body = {
          enabled: entered.flag('adaptive'),
          preset: pace === before.preset ? undefined : pace,
          answerFactor: entered.number('answerFactor') ?? undefined,
          modules: { warmup: { enabled: entered.flag('warmup') } },
        }
        await take(api.PUT('/api/instances/{instanceId}/antiban-v2/config', { params, body }))
      }}
    >
      {(now) => (
        <>
          <div class="pair">
            <Select
              label={now.enabled ? 'Cold chat caps' : 'Message and cold chat caps'}
              name="caps"
              initial={caps}
              options={named(...new Set(['conservative', 'balanced', 'aggressive', caps]))}
            />
            <Select
              label="Message limits and pace"
              help={now.enabled ? undefined : 'Not in force while the adaptive rules are off.'}
              name="pace"
              initial={now.preset}
              options={named('conservative', 'moderate', 'aggressive')}
            />
          </div>
          <Field
            label="Answer factor"
            name="answerFactor"
            type="number"
            min={1}
            initial={now.answerFactor}
            help="Answers to customers get this many times the pace, apart from other messages. At 1 all messages share one allowance; raise it to 4 for a busy number. Limits set through the API still bind every message."
          />
          <Switch
            label="Adaptive rules"
            name="adaptive"
            initial={now.enabled}
            help="Pace, risk estimate and warm-up. Without them, the caps limit messages too."
          />
          <Switch label="Warm a new number up" name="warmup" initial={now.modules.warmup.enabled} />
        </>
      )}
    </SettingsPanel>
  )
}
