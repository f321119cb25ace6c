import { spawnSync } from 'node:child_process'
import { accessSync, constants, existsSync, statfsSync } from 'node:fs'
import { dirname } from 'node:path'
import { MINUTE, SECOND, spoken } from '../../platform/base/time.js'
import type { Config } from '../../platform/config.js'
import { problemWithShare } from '../../platform/db/sqlite.js'
import { healthOf, openStore } from '../../records/media/open-store.js'
import { MB } from '../../records/media/scratch.js'
import { type Finding, failure, fine, warning } from './finding.js'

/** A time from elsewhere, as the distance from ours. */
export interface OtherClock {
  of: string
  aheadMs: number
}

export function checkSettings({
  encryptionKey,
  previousEncryptionKey,
  publicUrl,
  trustProxy,
  whatsapp,
}: Config): Finding[] {
  const warnings = [
    !encryptionKey &&
      warning(
        'ENCRYPTION_KEY is not set, so a copy of the database can take over every number',
        'Set it to the output of: openssl rand -hex 32',
      ),
    previousEncryptionKey &&
      warning('ENCRYPTION_KEY_PREVIOUS is set', 'Remove it once the gateway has started with it.'),
    publicUrl?.startsWith('https:') &&
      !trustProxy &&
      warning(
        'A proxy provides HTTPS, but all its clients count as one address',
        'Set TRUST_PROXY to the number of proxies.',
      ),
    whatsapp.url &&
      warning('Numbers connect to another server than WhatsApp', 'Unset WHATSAPP_WS_URL to use real numbers.'),
  ]
  return [fine('Every value is valid'), ...warnings.filter((each): each is Finding => Boolean(each))]
}

/** A folder that the first start will make is judged by its parent. */
export function checkDisk(folder: string, variable: string): Finding {
  let existing = folder
  while (!existsSync(existing)) existing = dirname(existing)
  try {
    accessSync(existing, constants.W_OK)
  } catch {
    return failure(`${existing} cannot be written`, `Give it to the user that runs wagate, or set another ${variable}.`)
  }
  const share = variable === 'DATA_DIR' && problemWithShare(existing)
  if (share) return failure(share)
  const { bavail, bsize } = statfsSync(existing)
  const freeMB = Math.floor((bavail * bsize) / MB)
  const says = `${folder} has ${freeMB} MB free`
  const advice = 'Free some space, or keep messages and files for fewer days in the runtime settings.'
  if (freeMB < 100) return failure(says, advice)
  return freeMB < 1000 ? warning(says, advice) : fine(says)
}

export async function checkMediaStore(config: Config): Promise<Finding> {
  const { storage, dir, container } = config.media
  if (storage === 'off')
    return warning('Storage is off, so messages arrive without their files', 'Unset MEDIA_STORAGE.')
  if (storage === 'local') return checkDisk(dir, 'MEDIA_DIR')
  const files = await openStore(config)
  const health = await healthOf(files).finally(() => files?.close?.())
  const names =
    storage === 's3' ? 'S3_ENDPOINT, S3_BUCKET and the AWS key' : "the Azure account's address and key or role"
  if (health.error) return failure(health.error, `Check ${names}, and that this machine may reach the store.`)
  return health.warning ? warning(health.warning) : fine(`${container} answers`)
}

export function checkFfmpeg({ ffmpegPath }: Config): Finding {
  const { stdout, status } = spawnSync(ffmpegPath, ['-hide_banner', '-encoders'], {
    encoding: 'utf8',
    timeout: 20 * SECOND,
  })
  const advice =
    'Install it (apt install ffmpeg) or set FFMPEG_PATH. Without it, voice notes and videos cannot be converted.'
  if (status !== 0) return warning(`${ffmpegPath} does not run`, advice)
  const lacking = ['libopus', 'libx264'].filter((encoder) => !stdout.includes(encoder))
  return lacking.length
    ? warning(`${ffmpegPath} lacks ${lacking.join(' and ')}`, advice)
    : fine('It can make voice notes and videos')
}

/** Receivers refuse a signature that is five minutes off. One other clock that agrees is taken to clear ours. */
export function checkClock(others: OtherClock[], lastEventAt = 0): Finding {
  const advice = 'Turn on time synchronisation, as with: timedatectl set-ntp true'
  const back = lastEventAt - Date.now()
  if (back > MINUTE) return failure(`The last stored event is ${spoken(back)} in the future`, advice)
  const [nearest] = others.toSorted((a, b) => Math.abs(a.aheadMs) - Math.abs(b.aheadMs))
  if (!nearest) return fine(`It says ${new Date().toISOString()}. There was no other server to compare it with.`)
  const off = Math.abs(nearest.aheadMs)
  return off > MINUTE
    ? failure(`It is ${spoken(off)} away from that of ${nearest.of}`, advice)
    : fine(`It agrees with ${nearest.of}`)
}
