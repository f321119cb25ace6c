import type { MonthlyUsage } from './monthly-usage.js'

const COLUMNS = [
  'month',
  'tenant_id',
  'tenant',
  'tenant_quota',
  'instance_id',
  'instance',
  'phone',
  'deleted',
  'sent',
  'received',
]

/** A line for each number, and one for a tenant that had none, so that `sent` and `received` add up to the totals. */
export async function usageCsv({ month, tenants }: MonthlyUsage): Promise<string> {
  const { stringify } = await import('csv-stringify/sync')
  const lines = tenants.flatMap(({ id, name, quota, instances }) => {
    const tenant = { month, tenant_id: id, tenant: name.trim(), tenant_quota: quota }
    if (!instances.length) return [{ ...tenant, sent: 0, received: 0 }]
    return instances.map(({ id, name, phone, deleted, sent, received }) => ({
      ...tenant,
      instance_id: id,
      // A spreadsheet may trim a cell and then find a formula in it.
      instance: name.trim(),
      // Bare digits would be shown as 4.477E+11.
      phone: phone && `+${phone}`,
      deleted: String(deleted),
      sent,
      received,
    }))
  })
  return stringify(lines, {
    columns: COLUMNS,
    header: true,
    escape_formulas: true,
    quoted_string: true,
    record_delimiter: 'windows',
    // Excel reads a file without the mark in the machine's legacy encoding.
    bom: true,
  })
}
