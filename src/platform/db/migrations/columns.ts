import type { ColumnDefinitionBuilder, CreateTableBuilder, Kysely } from 'kysely'
import { sql } from 'kysely'

export type Dialect = 'sqlite' | 'postgres'

type Column = (column: ColumnDefinitionBuilder) => ColumnDefinitionBuilder
type Table = CreateTableBuilder<string, string>

/** A column's type; a trailing `?` allows null. `counter` starts at 0, `serial` is the growing primary key. */
type Kind = 'text' | 'text?' | 'int' | 'int?' | 'bytes?' | 'counter' | 'serial' | Reference
type Reference = 'instance' | 'instance?' | 'tenant' | 'message'

/** The schema calls that migrations share, holding the few places where the two databases differ. */
export function schemaBuilder(db: Kysely<unknown>, dialect: Dialect) {
  const required: Column = (column) => column.notNull()
  const owner = (target: string): Column => {
    return (column) => column.references(target).onDelete('cascade')
  }

  function add(table: Table, name: string, kind: Kind): Table {
    const nullable: Column = kind.endsWith('?') ? (column) => column : required
    switch (kind) {
      case 'text':
      case 'text?':
        return table.addColumn(name, 'text', nullable)
      case 'int':
      case 'int?':
        return table.addColumn(name, 'bigint', nullable)
      case 'bytes?':
        return table.addColumn(name, dialect === 'sqlite' ? 'blob' : 'bytea')
      case 'counter':
        return table.addColumn(name, 'bigint', (column) => column.notNull().defaultTo(0))
      case 'serial':
        return dialect === 'sqlite'
          ? table.addColumn(name, 'integer', (column) => column.primaryKey().autoIncrement())
          : table.addColumn(name, 'bigserial', (column) => column.primaryKey())
      case 'instance':
      case 'instance?':
        return table.addColumn(name, 'text', (column) => nullable(owner('instances.id')(column)))
      case 'tenant':
        return table.addColumn(name, 'text', (column) => required(owner('tenants.id')(column)))
      case 'message':
        return table.addColumn(name, 'bigint', (column) => required(owner('messages.seq')(column)))
    }
  }

  return {
    async table(name: string, columns: Record<string, Kind>, primaryKey?: string[]): Promise<void> {
      let table: Table = db.schema.createTable(name)
      for (const [column, kind] of Object.entries(columns)) table = add(table, column, kind)
      if (primaryKey) table = table.addPrimaryKeyConstraint(`${name}_key`, primaryKey)
      // One B-tree instead of two for tables that are only ever reached by their key.
      if (primaryKey && dialect === 'sqlite') table = table.modifyEnd(sql`without rowid`)
      await table.execute()
    },

    async index(name: string, table: string, columns: string[], where?: string): Promise<void> {
      const index = db.schema.createIndex(name).on(table).columns(columns)
      await (where ? index.where(sql<boolean>`${sql.raw(where)}`) : index).execute()
    },
  }
}
