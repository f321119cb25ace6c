import { type ParseArgsConfig, parseArgs } from 'node:util'
import { messageOf, SetupError } from '../platform/base/errors.js'

/** The options and the one path that a command takes. A mistake is answered with the usage line. */
export function pathAndOptions<Options extends NonNullable<ParseArgsConfig['options']>>(
  args: string[],
  options: Options,
  usage: string,
): { path?: string; options: ReturnType<typeof parseArgs<{ options: Options }>>['values'] } {
  try {
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true })
    if (positionals.length > 1) throw new Error(`Unexpected argument '${positionals[1]}'`)
    return { path: positionals[0], options: values }
  } catch (error) {
    throw new SetupError(`${messageOf(error)}\n${usage}`)
  }
}
