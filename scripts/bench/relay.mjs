// The database relay in a process of its own, where the sandbox's work cannot make its answers later than they should be.
import { startRelay } from '../../test/support/database-relay.ts'
import { answers } from './probe.mjs'

const relay = await startRelay(process.env.DATABASE_URL)

answers.delay = (ms) => {
  relay.delayMs = ms
}
answers.takeCounts = () => {
  const trips = relay.takeTrips()
  return { trips: trips.length, statements: trips.reduce((sum, { statements }) => sum + statements.length, 0) }
}
answers.holdCommit = async (pattern) => {
  answers.release = await relay.holdCommit(new RegExp(pattern))
}

console.log(`relaying at ${relay.url}`)
