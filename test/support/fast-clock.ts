import { syncBuiltinESMExports } from 'node:module'
import FakeTimers from '@sinonjs/fake-timers'

const STEP_MS = 25

/**
 * Puts everything in this process on a clock that moves in steps, and only while the process has nothing to do. Minutes
 * of waiting then take seconds, and a slow machine does not make them longer. Call it before `startWorld`, and keep that
 * world on SQLite, since a wait for another process would pass for idleness.
 */
export function fastClock(t) {
  const { setInterval, clearInterval, performance: real } = globalThis
  const clock = FakeTimers.install({
    now: Date.UTC(2026, 2, 2, 12),
    toFake: ['Date', 'performance', 'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'],
    shouldClearNativeTimers: true,
  })
  syncBuiltinESMExports()
  let before = real.eventLoopUtilization()
  const ticker = setInterval(() => {
    if (real.eventLoopUtilization(before).utilization < 0.5) clock.tick(STEP_MS)
    before = real.eventLoopUtilization()
  }, 1)
  t.teardown(() => {
    clearInterval(ticker)
    clock.uninstall()
    syncBuiltinESMExports()
  })
}
