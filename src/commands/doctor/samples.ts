import { spawnSync } from 'node:child_process'
import type { Schemas } from '../../client/index.js'
import { DAY, iso } from '../../platform/base/time.js'

export type Sample = Omit<Schemas['SendMessageBody'], 'to'>

/** Two seconds of sound or film. Undefined without ffmpeg. */
function made(ffmpeg: string, source: string, ...output: string[]): string | undefined {
  const args = ['-nostdin', '-f', 'lavfi', '-i', source, '-t', '2', ...output, 'pipe:1']
  const { status, stdout } = spawnSync(ffmpeg, args, { maxBuffer: 1 << 24 })
  return status === 0 ? stdout.toString('base64') : undefined
}

/** One message of each kind that needs no group or catalogue, by the name that the table shows. */
export async function samples(ffmpeg: string, ownPhone: string): Promise<Record<string, Sample | undefined>> {
  const { default: sharp } = await import('sharp')
  const square = sharp({ create: { width: 512, height: 512, channels: 3, background: '#12a37f' } })
  const mediaBase64 = (await square.png().toBuffer()).toString('base64')
  const sound = made(ffmpeg, 'sine=frequency=440', '-f', 'wav')
  const film = made(ffmpeg, 'testsrc=size=240x240', '-pix_fmt', 'yuv420p', '-f', 'matroska')
  const ifMade = (messageType: Sample['messageType'], file?: string): Sample | undefined =>
    file ? { messageType, mediaBase64: file } : undefined
  const buttons = [{ id: 'doctor-button', text: 'Tap me' }]
  return {
    text: { message: 'A test from wagate: olá 👍' },
    image: { messageType: 'image', mediaBase64, message: 'A green square' },
    sticker: { messageType: 'sticker', mediaBase64 },
    document: { messageType: 'document', mediaBase64: btoa('A test from wagate'), fileName: 'test.txt' },
    'voice note': ifMade('audio', sound),
    video: ifMade('video', film),
    gif: ifMade('gif', film),
    'video note': ifMade('video_note', film),
    location: { messageType: 'location', latitude: 51.4779, longitude: -0.0015, locationName: 'Greenwich' },
    contact: { messageType: 'contact', contactCard: { displayName: 'The gateway', phoneNumber: ownPhone } },
    event: { message: 'A test event', event: { startsAt: iso(Date.now() + DAY) } },
    carousel: {
      message: 'Two cards',
      cards: ['One', 'Two'].map((text) => ({ text, mediaBase64, buttons: [{ id: `card-${text}`, text }] })),
    },
    'URL button': { message: 'A button with a link', buttons: [{ text: 'Open', url: 'https://example.com' }] },
    poll: { message: 'Does this poll show?', poll: { options: ['Yes', 'Partly'] } },
    list: { message: 'A list', sections: [{ rows: [{ id: 'doctor-row', title: 'Pick me' }] }] },
    buttons: { message: 'A button', buttons },
  }
}
