import type { Compilable, CompiledQuery, Kysely, QueryResult } from 'kysely'
import type { Tables } from './schema.js'

export type Db = Kysely<Tables>

/** Stands in a query for the value that each call gives under this name. */
class Slot {
  constructor(readonly name: string) {}
}

const SLOTS = new Proxy({}, { get: (_target, name) => new Slot(String(name)) })

type Runner = <Row>(query: CompiledQuery<Row>) => Promise<QueryResult<Row>>

const runners = new WeakMap<Db, Runner>()

const names = new Map<string, string>()

/** A name for the SQL of a prepared query, under which PostgreSQL keeps it parsed and planned. */
export const statementName = (sql: string): string | undefined => names.get(sql)

/** Lets prepared queries go straight to the connection that `db` is bound to, past six layers of promises. */
export function shortenPath(db: Db, runner: Runner): void {
  runners.set(db, runner)
}

export interface Prepared<Values, Row> {
  (db: Db, values: Values): Promise<QueryResult<Row>>
  /** The query with these values, not yet run. */
  with(db: Db, values: Values): CompiledQuery<Row>
}

/**
 * A query that is built once, for those that run with every message: building one costs more than SQLite takes to run
 * it. `build` gets stand-ins, which it may pass as values and must not look at. An undefined value is bound as null.
 * Write a limit as `sql.lit(n)`, since SQLite plans a statement anew at each run if its limit is bound.
 */
export function prepared<Values extends object, Row>(
  build: (db: Db, values: Values) => Compilable<Row>,
): Prepared<Values, Row> {
  // By adapter, since each dialect writes its own SQL.
  const compiled = new WeakMap<object, CompiledQuery<Row>>()
  const fill = (db: Db, values: Values): CompiledQuery<Row> => {
    const { adapter } = db.getExecutor()
    let template = compiled.get(adapter)
    if (!template) {
      template = build(db.withoutPlugins(), SLOTS as Values).compile()
      compiled.set(adapter, template)
      if (!names.has(template.sql)) names.set(template.sql, `prepared_${names.size}`)
    }
    const parameters = template.parameters.map((each) =>
      each instanceof Slot ? (values[each.name as keyof Values] ?? null) : each,
    )
    return { sql: template.sql, query: template.query, queryId: template.queryId, parameters }
  }
  const run = (db: Db, values: Values): Promise<QueryResult<Row>> => {
    const query = fill(db, values)
    return runners.get(db)?.(query) ?? db.executeQuery(query)
  }
  return Object.assign(run, { with: fill })
}

/** The named values, as the row of an insert. Stand-ins cannot be spread. */
export const columns = <Values, Name extends keyof Values>(values: Values, ...names: Name[]): Pick<Values, Name> =>
  Object.fromEntries(names.map((name) => [name, values[name]])) as Pick<Values, Name>

/** The row of a query that always gives one. */
export function onlyRow<Row>({ rows: [row] }: QueryResult<Row>): Row {
  if (!row) throw new Error('the query gave no row')
  return row
}
