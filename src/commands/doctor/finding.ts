import { messageOf } from '../../platform/base/errors.js'

export interface Finding {
  level: 'ok' | 'warn' | 'FAIL'
  says: string
  /** What to do about it. */
  advice?: string
}

export const fine = (says: string): Finding => ({ level: 'ok', says })

export const warning = (says: string, advice?: string): Finding => ({ level: 'warn', says, advice })

export const failure = (cause: unknown, advice?: string): Finding => ({ level: 'FAIL', says: messageOf(cause), advice })

/** Prints findings as they come, and remembers whether any failed. */
export class Report {
  failures = 0

  add(subject: string, ...findings: Finding[]): void {
    for (const { level, says, advice } of findings) {
      if (level === 'FAIL') this.failures++
      console.log(`${level.padEnd(6)}${subject.padEnd(16)}${says}${advice ? `\n${' '.repeat(22)}${advice}` : ''}`)
    }
  }
}
