// Holds the floor plan of docs/architecture.md. Types count as imports.

/** From the top down. */
const FLOORS = [
  'cli\\.ts|app\\.ts|commands/',
  'http/',
  'fleet/',
  'bridges/',
  'messaging/',
  'delivery/',
  'records/',
  'whatsapp/',
  'platform/',
]

const under = (...places) => `^src/(${places.join('|')})`
const forbid = (name, from, to) => ({ name, severity: 'error', from, to })

module.exports = {
  forbidden: [
    ...FLOORS.slice(1).map((floor, above) =>
      forbid('imports-point-down', { path: under(floor) }, { path: under(...FLOORS.slice(0, above + 1)) }),
    ),
    forbid('no-circle', { path: '^src/', pathNot: under('sandbox/') }, { circular: true }),
    forbid(
      'sandbox-and-client-stand-apart',
      { path: under('sandbox/', 'client/') },
      { path: '^src/', pathNot: under('$1', 'platform/', 'generated/') },
    ),
    forbid(
      'only-commands-start-a-sandbox',
      { path: under(...FLOORS.slice(1)) },
      { path: under('sandbox/', 'client/') },
    ),
    forbid(
      'every-folder-is-on-a-floor',
      { path: '^src/', pathNot: under(...FLOORS, 'sandbox/', 'client/', 'generated/') },
      {},
    ),
    forbid(
      'baileys-stays-in-the-adapter',
      { path: '^src/', pathNot: under('whatsapp/', 'sandbox/') },
      { path: 'node_modules/@whiskeysockets/baileys/' },
    ),
    forbid(
      'fastify-stays-in-http',
      { path: '^src/', pathNot: under('http/', 'sandbox/') },
      { path: 'node_modules/(fastify|@fastify)/' },
    ),
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'types', 'default'] },
    skipAnalysisNotInRules: true,
  },
}
