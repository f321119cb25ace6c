import { BehaviourSettings } from './behaviour'
import { ChatwootSettings } from './chatwoot'
import { GeneralSettings } from './general'
import { HandoffSettings } from './handoff'
import { LimitSettings } from './limits'
import { OptOutSettings } from './opt-out'
import { Removal } from './removal'
import { WebhookSettings } from './webhook'

export const Settings = () => (
  <div class="columns">
    <div class="stack">
      <WebhookSettings />
      <BehaviourSettings />
      <HandoffSettings />
    </div>
    <div class="stack">
      <GeneralSettings />
      <LimitSettings />
      <OptOutSettings />
      <ChatwootSettings />
      <Removal />
    </div>
  </div>
)
