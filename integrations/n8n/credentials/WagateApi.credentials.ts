import type { IAuthenticateGeneric, ICredentialTestRequest, ICredentialType, Icon, INodeProperties } from 'n8n-workflow'

export class WagateApi implements ICredentialType {
  name = 'wagateApi'
  displayName = 'Wagate API'
  icon: Icon = 'file:../nodes/Wagate/wagate.svg'
  documentationUrl = 'https://www.npmjs.com/package/n8n-nodes-wagate'

  properties: INodeProperties[] = [
    {
      displayName: 'Gateway URL',
      name: 'url',
      type: 'string',
      default: '',
      required: true,
      placeholder: 'http://wagate:3000',
    },
    {
      displayName: 'API Key',
      name: 'apiKey',
      type: 'string',
      typeOptions: { password: true },
      default: '',
      required: true,
      description: "A key for one number is enough, except to onboard, which needs a tenant's key",
    },
  ]

  authenticate: IAuthenticateGeneric = {
    type: 'generic',
    properties: { headers: { 'X-API-Key': '={{$credentials.apiKey}}' } },
  }

  test: ICredentialTestRequest = {
    request: { baseURL: '={{$credentials.url.trim().replace(/\\/+$/, "")}}', url: '/api/me' },
  }
}
