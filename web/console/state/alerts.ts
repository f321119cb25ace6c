type AlertKind = 'desktop' | 'sound'

interface Alert {
  title: string
  body: string
  /** Where a click leads. A later alert for the same place replaces this one, in every tab. */
  address: string
}

const NOTES_HZ = [880, 1175]
const NOTE_SECONDS = 0.16

let audio: AudioContext | undefined

/** The choice is this browser's, as its permission is. */
export const isChosen = (kind: AlertKind): boolean => localStorage.getItem(`wagate.alert.${kind}`) === 'on'

export const choose = (kind: AlertKind, on: boolean): void =>
  localStorage.setItem(`wagate.alert.${kind}`, on ? 'on' : 'off')

export const mayNotify = (): boolean => 'Notification' in window && Notification.permission === 'granted'

export function chime(): void {
  audio ??= new AudioContext()
  // It stays suspended until the page has been clicked, and would then play all that it had missed.
  if (audio.state === 'suspended' && !navigator.userActivation?.hasBeenActive) return
  void audio.resume()
  for (const [at, frequency] of NOTES_HZ.entries()) {
    const start = audio.currentTime + at * NOTE_SECONDS
    const end = start + 3 * NOTE_SECONDS
    const volume = new GainNode(audio)
    volume.gain.setValueAtTime(0.2, start).exponentialRampToValueAtTime(0.001, end)
    const note = new OscillatorNode(audio, { frequency })
    note.connect(volume).connect(audio.destination)
    note.start(start)
    note.stop(end)
  }
}

export function raiseAlert({ title, body, address }: Alert): void {
  if (isChosen('sound')) chime()
  if (!isChosen('desktop') || !mayNotify()) return
  const notification = new Notification(title, { body, tag: address })
  notification.onclick = () => {
    focus()
    location.hash = address
    notification.close()
  }
}
