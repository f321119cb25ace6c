import { createRequire } from 'node:module'

const fromBaileys = (): NodeJS.Require =>
  createRequire(createRequire(import.meta.url).resolve('@whiskeysockets/baileys'))

/** A module of the very copy of libsignal that Baileys has loaded. */
export const libsignalModule = <Exports>(path: string): Exports => fromBaileys()(`libsignal/${path}`) as Exports

/** The copy of a package that this libsignal uses. */
export const libsignalDependency = <Exports>(name: string): Exports =>
  createRequire(fromBaileys().resolve('libsignal'))(name) as Exports

/** The copy of a package that Baileys uses. */
export const baileysDependency = <Exports>(name: string): Exports => fromBaileys()(name) as Exports
