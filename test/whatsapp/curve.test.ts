import { Curve } from '@whiskeysockets/baileys'
import fc from 'fast-check'
import t from 'tap'
import { FAST_CURVE, STOCK_CURVE, speedUpCurve } from '../../src/whatsapp/fixes/slow-curve.js'
import { libsignalDependency, libsignalModule } from '../../src/whatsapp/libsignal.js'

const RUNS = { seed: 25519, numRuns: 40 }
const libsignal = libsignalModule('src/curve.js')
const signatures = libsignalDependency('curve25519-js')

const bytes = (minLength, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength }).map((array) => Buffer.from(array))
const prefixed = (key) => Buffer.concat([Buffer.of(5), key])
const pairs = bytes(32).map((seed) => {
  const pair = signatures.generateKeyPair(seed)
  return { publicKey: Buffer.from(pair.public), privateKey: Buffer.from(pair.private) }
})

/** A refusal counts as a result, so that both sides must refuse the same input. */
function outcome(call) {
  try {
    return call()
  } catch {
    return 'refused'
  }
}

t.test('key agreement gives the same bytes, and refuses the same keys', async (t) => {
  const lowOrder = fc.constantFrom(Buffer.alloc(32), Buffer.concat([Buffer.of(1), Buffer.alloc(31)]))
  const theirs = fc.oneof(bytes(32).map(prefixed), lowOrder.map(prefixed), bytes(33), bytes(0, 31))
  fc.assert(
    fc.property(theirs, fc.oneof(bytes(32), bytes(0, 33)), (publicKey, privateKey) =>
      t.same(
        outcome(() => FAST_CURVE.calculateAgreement(publicKey, privateKey)),
        outcome(() => STOCK_CURVE.calculateAgreement(publicKey, privateKey)),
      ),
    ),
    { ...RUNS, numRuns: 200 },
  )
})

t.test('a generated pair agrees and signs under the stock functions', async (t) => {
  fc.assert(
    fc.property(pairs, bytes(0, 100), (theirs, message) => {
      const { pubKey, privKey } = FAST_CURVE.generateKeyPair()
      t.same(
        STOCK_CURVE.calculateAgreement(prefixed(theirs.publicKey), privKey),
        STOCK_CURVE.calculateAgreement(pubKey, theirs.privateKey),
      )
      t.ok(STOCK_CURVE.verify(pubKey.subarray(1), message, STOCK_CURVE.sign(privKey, message)))
    }),
    { ...RUNS, numRuns: 15 },
  )
})

t.test("each accepts the other's signatures, and neither accepts one with a bit changed", async (t) => {
  fc.assert(
    fc.property(pairs, bytes(1, 200), fc.nat(511), ({ publicKey, privateKey }, message, bit) => {
      t.ok(STOCK_CURVE.verify(publicKey, message, FAST_CURVE.sign(privateKey, message)))
      const signature = Buffer.from(STOCK_CURVE.sign(privateKey, message))
      t.ok(FAST_CURVE.verify(publicKey, message, signature))
      t.notOk(FAST_CURVE.verify(publicKey, message.subarray(1), signature))
      signature[bit >> 3] ^= 1 << (bit & 7)
      t.notOk(STOCK_CURVE.verify(publicKey, message, signature))
      t.notOk(FAST_CURVE.verify(publicKey, message, signature))
    }),
    RUNS,
  )
})

const inPlace = () => ({
  generateKeyPair: libsignal.generateKeyPair,
  calculateAgreement: libsignal.calculateAgreement,
  sign: signatures.sign,
  verify: signatures.verify,
})
const stockWrappers = { ...Curve }

function restoreStock() {
  const { generateKeyPair, calculateAgreement, sign, verify } = STOCK_CURVE
  Object.assign(libsignal, { generateKeyPair, calculateAgreement })
  Object.assign(signatures, { sign, verify })
  Object.assign(Curve, stockWrappers)
}

function checkBaileys(t) {
  const [ours, theirs] = [Curve.generateKeyPair(), Curve.generateKeyPair()]
  t.same(Curve.sharedKey(ours.private, theirs.public), stockWrappers.sharedKey(theirs.private, ours.public))
  const signature = Curve.sign(ours.private, theirs.public)
  t.ok(Curve.verify(ours.public, theirs.public, signature))
  t.notOk(signatures.verify(ours.public, ours.public, signature))
}

t.test('all four functions pass their trials on this version of Node, and are put in place', async (t) => {
  t.teardown(restoreStock)
  t.same(speedUpCurve(), [])
  for (const [name, used] of Object.entries(inPlace())) t.equal(used, FAST_CURVE[name], name)
  t.not(Curve.sharedKey, stockWrappers.sharedKey)
  t.not(Curve.generateKeyPair, stockWrappers.generateKeyPair)
  checkBaileys(t)
})

function refuse() {
  throw new Error('not on this version of Node')
}

for (const [broken, how, faulty] of [
  [
    'generateKeyPair',
    'gives halves that do not match',
    () => ({ ...FAST_CURVE.generateKeyPair(), privKey: Buffer.alloc(32) }),
  ],
  ['calculateAgreement', 'gives zeros', () => Buffer.alloc(32)],
  ['sign', 'gives zeros', () => Buffer.alloc(64)],
  ['verify', 'accepts everything', () => true],
  ['verify', 'accepts nothing', () => false],
  ...Object.keys(FAST_CURVE).map((name) => [name, 'throws', refuse]),
]) {
  t.test(`a ${broken} that ${how} is named and left out, and the other three are used`, async (t) => {
    t.teardown(restoreStock)
    t.same(speedUpCurve({ ...FAST_CURVE, [broken]: faulty }), [broken])
    for (const [name, used] of Object.entries(inPlace())) {
      t.equal(used, (name === broken ? STOCK_CURVE : FAST_CURVE)[name], name)
    }
    checkBaileys(t)
  })
}
