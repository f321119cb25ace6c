import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { importFrom } from './release.js'

const ENTRIES = ['client', 'sandbox']

/** These are generated from openapi.yaml, whose facts say what is below their first level. */
const GENERATED = ['paths', 'Schemas', 'GatewayEvent', 'WebhookMessage']
const DEPTH = 5

const isOurs = ({ declarations = [] }) =>
  declarations.some((each) => !each.getSourceFile().fileName.includes('/node_modules/'))

const isPublic = (member) =>
  !member.name.startsWith('#') &&
  !member.getJsDocTags().some(({ name }) => name === 'internal') &&
  !member.declarations?.some(
    (each) => ts.getCombinedModifierFlags(each) & ts.ModifierFlags.NonPublicAccessibilityModifier,
  )

/**
 * The values and types that the package exports, with their members, parameters, options and literal values.
 * A type is described once, under its name, if `wasExported(fact)` says that the release exported it too.
 */
export async function exportFacts(root, wasExported) {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
  const facts = Object.keys(exports).map((entry) => `entry ${entry}`)
  const files = ENTRIES.map((entry) => join(root, exports[`./${entry}`].types))
  const options = {
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts'],
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
    strict: true,
  }
  const program = ts.createProgram(files, options)
  const checker = program.getTypeChecker()
  const named = new Set()

  function describe(at, type, depth, above = []) {
    facts.push(at)
    if (!depth || above.includes(type) || (above.length && named.has(type))) return
    const below = (place, inner, left = depth - 1) => describe(place, inner, left, [...above, type])
    if (type.isStringLiteral() || type.isNumberLiteral()) return facts.push(`${at} can be ${type.value}`)
    if (type.isUnion()) return type.types.map((choice) => below(at, choice, depth))
    if (type.flags & (ts.TypeFlags.String | ts.TypeFlags.Number)) return facts.push(`${at} is ${type.intrinsicName}`)
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return
    if (type.objectFlags & ts.ObjectFlags.Reference && !type.isClassOrInterface()) {
      for (const [index, inner] of checker.getTypeArguments(type).entries()) below(`${at}<${index}>`, inner, depth)
    }
    // The events of an emitter are the type argument of its base class.
    for (const base of type.symbol?.valueDeclaration?.heritageClauses?.[0].types[0].typeArguments ?? []) {
      below(`${at} events`, checker.getTypeAtLocation(base))
    }
    for (const member of type.getProperties().filter((each) => isOurs(each) && isPublic(each))) {
      below(`${at}.${member.name}`, checker.getTypeOfSymbol(member))
    }
    for (const call of type.symbol && isOurs(type.symbol) ? type.getCallSignatures() : []) {
      for (const [index, each] of call.parameters.entries()) below(`${at}(${index})`, checker.getTypeOfSymbol(each))
      if (!call.typeParameters) below(`${at}()`, call.getReturnType())
    }
  }

  const exported = ENTRIES.flatMap((entry, index) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[index]))).map((alias) => {
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias
      const isType = symbol.flags & ts.SymbolFlags.Type
      const type = isType ? checker.getDeclaredTypeOfSymbol(symbol) : checker.getTypeOfSymbol(symbol)
      return { at: `wagate/${entry} ${alias.name}`, type, depth: GENERATED.includes(alias.name) ? 1 : DEPTH }
    }),
  )
  for (const { at, type } of exported) if (wasExported(at) && type.flags & ts.TypeFlags.Object) named.add(type)
  for (const { at, type, depth } of exported) describe(at, type, depth)
  for (const entry of ENTRIES) {
    const values = Object.entries(await importFrom(root, `wagate/${entry}`))
    facts.push(...values.map(([name, value]) => `wagate/${entry} ${name} is a ${typeof value} at run time`))
  }
  // Most of a client's methods are declared by the library below it.
  const client = (await importFrom(root, 'wagate/client')).createClient({ url: 'http://127.0.0.1', apiKey: 'unused' })
  return [...facts, ...Object.keys(client).map((name) => `wagate/client createClient() has ${name}`)]
}
