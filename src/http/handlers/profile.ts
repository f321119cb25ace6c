import { connectionView } from '../../fleet/instance/view.js'
import { required } from '../../platform/base/errors.js'
import type { Handlers } from '../binding.js'

export const profileHandlers = () =>
  ({
    getProfile({ instance, caller }) {
      const { phone, status } = connectionView(instance, caller)
      return { success: true, profile: { phone, connected: status === 'connected' } }
    },

    async setProfileName({ instance, body }) {
      const name = required(body.name.trim(), 'name')
      const message = (await instance.profile.setName(name))
        ? `The display name is now "${name}"`
        : `The display name will be "${name}" once the phone has finished syncing`
      return { success: true, message }
    },

    async setProfileStatus({ instance, body }) {
      await instance.profile.setAbout(body.status)
      return { success: true, message: `The about text is now "${body.status}"` }
    },

    async setProfilePicture({ instance, body }) {
      await instance.profile.setPicture(body.imageUrl)
      return { success: true, message: 'Profile picture updated' }
    },

    async removeProfilePicture({ instance }) {
      await instance.profile.setPicture(null)
      return { success: true, message: 'Profile picture removed' }
    },
  }) satisfies Partial<Handlers>
