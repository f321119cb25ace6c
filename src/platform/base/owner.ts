/** Whose a row is. */
export interface Owner {
  tenantId: string
  instanceId: string
}
