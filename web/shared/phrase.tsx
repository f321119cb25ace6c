/** A sentence in which `*stars*` make bold, and `{name}` stands for a name that keeps its own direction. */
export const Phrase = ({ text, name }: { text: string; name?: string }) => (
  <>
    {text.split(/(\*.+?\*|\{name\})/).map((part) => {
      if (part === '{name}') return <bdi key={part}>{name}</bdi>
      return part.startsWith('*') ? <b key={part}>{part.slice(1, -1)}</b> : part
    })}
  </>
)
