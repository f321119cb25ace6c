import { generate } from 'selfsigned'

export interface Certificate {
  key: string
  cert: string
}

const DNS_NAME = 2
const IP_ADDRESS = 7

/** A certificate for loopback. Clients upload over https only, so the media host cannot do without one. */
export async function selfSignedCertificate(): Promise<Certificate> {
  const { private: key, cert } = await generate([{ name: 'commonName', value: 'wagate sandbox' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [
      {
        name: 'subjectAltName',
        altNames: [
          { type: DNS_NAME, value: 'localhost' },
          { type: IP_ADDRESS, ip: '127.0.0.1' },
          { type: IP_ADDRESS, ip: '::1' },
        ],
      },
    ],
  })
  return { key, cert }
}
