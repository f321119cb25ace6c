import { useEffect, useRef, useState } from 'preact/hooks'
import { Problem } from '../../shared/problem'
import { useTask } from '../../shared/use-task'

export interface Recorder {
  /** Set while it records. */
  startedAt?: number
  problem?: Problem
  start(): void
  /** Resolves once the recording has been handed over. */
  stop(): Promise<void>
  discard(): void
}

/** Best first. The gateway turns any of them into the Ogg/Opus that phones play, and the first needs no ffmpeg. */
const FORMATS = ['audio/ogg;codecs=opus', 'audio/webm;codecs=opus', 'audio/mp4']

async function openMicrophone(): Promise<MediaStream> {
  if (!navigator.mediaDevices) throw new Problem('Recording needs HTTPS', 'Open the console at an https:// address.')
  try {
    return await navigator.mediaDevices.getUserMedia({ audio: { channelCount: 1 } })
  } catch (error) {
    throw (error as DOMException).name === 'NotAllowedError'
      ? new Problem('The browser does not allow the microphone', 'Allow it for this site, and try again.')
      : new Problem('No microphone could be opened', 'Check that one is plugged in and not in use.')
  }
}

/** Leaving the chat ends a recording and hands it over, so that it is not lost. */
export function useRecorder(onRecorded: (file: File) => void): Recorder {
  const [startedAt, setStartedAt] = useState<number>()
  const { busy, problem, run } = useTask()
  const live = useRef<{ recorder?: MediaRecorder; ended?: Promise<void>; keep: boolean; left?: true }>({
    keep: true,
  }).current

  async function record(): Promise<void> {
    const stream = await openMicrophone()
    const release = (): void => {
      for (const track of stream.getTracks()) track.stop()
    }
    if (live.left) return release()
    const mimeType = FORMATS.find((format) => MediaRecorder.isTypeSupported(format))
    const recorder = new MediaRecorder(stream, { mimeType, audioBitsPerSecond: 32_000 })
    const chunks: Blob[] = []
    recorder.ondataavailable = ({ data }) => chunks.push(data)
    live.ended = new Promise((resolve) => {
      recorder.onstop = () => {
        release()
        setStartedAt(undefined)
        const type = chunks[0]?.type.split(';')[0] ?? ''
        const file = new File(chunks, `voice-note.${type.split('/')[1]}`, { type })
        if (live.keep && file.size) onRecorded(file)
        resolve()
      }
    })
    live.recorder = recorder
    live.keep = true
    recorder.start()
    setStartedAt(Date.now())
  }

  async function stop(): Promise<void> {
    live.recorder?.stop()
    await live.ended
  }

  useEffect(
    () => () => {
      live.left = true
      void stop()
    },
    [],
  )
  useEffect(() => {
    if (!startedAt) return
    const askFirst = (event: Event): void => event.preventDefault()
    addEventListener('beforeunload', askFirst)
    return () => removeEventListener('beforeunload', askFirst)
  }, [startedAt])

  return {
    startedAt,
    problem,
    start: () => void (busy || run(record)),
    stop,
    discard() {
      live.keep = false
      void stop()
    },
  }
}
