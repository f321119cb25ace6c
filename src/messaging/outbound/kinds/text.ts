import type { StoryStyle } from '../../../whatsapp/types.js'
import { type Kind, requiredText } from './kind.js'

export interface TextDraft {
  type: 'text'
  text: string
  linkPreview?: boolean
  story?: StoryStyle
}

export const text: Kind<TextDraft> = {
  toChannels: true,
  read: (body) => ({ type: 'text', text: requiredText(body), linkPreview: body.linkPreview || undefined }),
  show: ({ text, story }) => ({ type: 'text', text, details: { story } }),
  async make({ text, linkPreview, story }, { previewLink, note }) {
    const preview = linkPreview ? await previewLink(text) : undefined
    if (preview) note({ link: { url: preview.url, title: preview.title, description: preview.description } })
    return { type: 'text', text, preview, story }
  },
}
