import { baileysDependency } from '../libsignal.js'

type OneOfGetter = (names: string[]) => (this: Record<string, unknown>) => string | undefined

/*
 * For each optional field of Baileys' messages, protobufjs keeps an object that has the field's name as its property.
 * Those use up nearly all the hidden classes that V8 lets branch off the empty object: key-tables.ts says what follows.
 * This getter needs no such object. It takes effect only if this file is imported before Baileys.
 */
baileysDependency<{ util: { oneOfGetter: OneOfGetter } }>('protobufjs/minimal.js').util.oneOfGetter = (names) =>
  function () {
    return Object.keys(this).findLast((name) => names.includes(name) && this[name] !== undefined && this[name] !== null)
  }
