#!/usr/bin/env node
import { SetupError } from './platform/base/errors.js'
import { packageVersion } from './platform/base/package.js'
import { type Config, parseConfig, readEnvironment } from './platform/config.js'

interface Command {
  usage: string
  about: string
  run(args: string[]): Promise<void>
}

type Configured = () => Promise<{ run(args: string[], config: Config): Promise<void> }>

/** Commands are loaded when they run, so that each pays only for its own modules. */
const configured = (load: Configured) => async (args: string[]) => {
  const config = parseConfig(readEnvironment())
  await (await load()).run(args, config)
}

const COMMANDS: Record<string, Command> = {
  serve: { usage: '', about: 'Run the gateway', run: configured(() => import('./commands/serve.js')) },
  demo: {
    usage: '[--port N] [--exit]',
    about: 'Play the main job against the sandbox, and stay up for curl',
    run: async (args) => (await import('./commands/demo.js')).run(args),
  },
  sandbox: {
    usage: '[--port N] [--host H] [--strict]',
    about: 'Run a WhatsApp server on this machine, for tests',
    run: async (args) => (await import('./commands/sandbox.js')).run(args),
  },
  doctor: {
    usage: '[--instance ID --to NUMBER [--trace FILE] [--wait SECONDS] [--url URL]]',
    about: 'Check the installation, or try a linked number against your own second phone',
    run: configured(() => import('./commands/doctor.js')),
  },
  backup: {
    usage: '[file] [--force]',
    about: 'Copy the database, also while serving',
    run: configured(() => import('./commands/backup.js')),
  },
  restore: {
    usage: '<file> [--force]',
    about: 'Put a backup in place',
    run: configured(() => import('./commands/restore.js')),
  },
  import: {
    usage: '<dir> [--tenant T] [--id I] [--name N]',
    about: 'Take over linked numbers without pairing again',
    run: configured(() => import('./commands/import.js')),
  },
  'to-postgres': {
    usage: '',
    about: 'Copy the SQLite database into DATABASE_URL',
    run: configured(() => import('./commands/to-postgres.js')),
  },
}

function help(names = Object.keys(COMMANDS)): string {
  const lines = names.map(
    (name) => `${`  wagate ${name} ${COMMANDS[name]?.usage}`.trimEnd()}\n      ${COMMANDS[name]?.about}`,
  )
  return `Usage:\n${lines.join('\n')}\n\nSettings come from the environment and from .env; .env.example lists them.`
}

/** Resolves to the exit code: 0, 1 for a failure, 2 for a mistake in the command line. */
async function main([name = '', ...args]: string[]): Promise<number> {
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined
  if (name === '--version' || name === '-v') console.log(packageVersion())
  else if (['--help', '-h', 'help'].includes(name)) console.log(help())
  else if (!command) {
    console.error(`${name ? `There is no command "${name}".\n\n` : ''}${help()}`)
    return 2
  } else if (args.includes('--help') || args.includes('-h')) console.log(help([name]))
  else if (args.length && !command.usage) throw new SetupError(`wagate ${name} takes no arguments.\n${help([name])}`)
  else await command.run(args)
  return 0
}

const code = await main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error instanceof SetupError ? error.message : error)
  // A command answers a mistake in its arguments, and nothing else, with its usage.
  return error instanceof SetupError && /^Usage:/m.test(error.message) ? 2 : 1
})
// Baileys leaves timers behind that would keep the process for half a minute.
process.stdout.write('', () => process.exit(code))
