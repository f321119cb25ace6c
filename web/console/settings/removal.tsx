import { take } from '../../shared/api'
import { useNumber } from '../number/use-number'
import { Destructive } from '../parts/action'
import { warnIfStillListed } from '../parts/deletion'
import { Panel } from '../parts/layout'
import { go } from '../state/route'

export function Removal() {
  const { api, instance, params, role, readOnly, refresh } = useNumber()
  if (readOnly || (role === 'instance' && !instance.linked)) return null
  return (
    <Panel title="Unlink or delete" about="Unlinking keeps the history. Deleting does not.">
      <div class="row">
        {instance.linked && (
          <Destructive
            label="Unlink the phone"
            question={`Unlink ${instance.name}?`}
            effect="It goes offline, and it takes the phone to link it again."
            run={() => take(api.POST('/api/instances/{instanceId}/clear-auth', { params })).then(refresh)}
          />
        )}
        {role !== 'instance' && (
          <Destructive
            label="Delete this number"
            question={`Delete ${instance.name}?`}
            effect="The phone is unlinked, and the messages, files, queue and settings are deleted for good."
            run={() =>
              take(api.DELETE('/api/instances/{instanceId}', { params }))
                .then(warnIfStillListed)
                .then(() => go('numbers'))
            }
          />
        )}
      </div>
    </Panel>
  )
}
