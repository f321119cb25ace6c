import { fold } from '../archive/search/terms.js'

export interface TopicRule {
  keyword: string
  topics: string[]
}

const UNSPACED = String.raw`\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`
/** A word, one letter of a script without spaces, or a sign that means something, as in "C++" or "#sale". */
const TOKEN = new RegExp(String.raw`(?:(?![${UNSPACED}])[\p{L}\p{N}\p{M}])+|[\p{L}\p{N}\p{M}\p{Sc}\p{So}+#&%@]`, 'gu')

export const tokensOf = (text: string): string[] => fold(text).match(TOKEN) ?? []

interface Node {
  topics?: string[]
  words?: Map<string, Node>
  /** The last words of keywords that end in `*`. */
  stems?: Map<string, Node>
}

function child(children: Map<string, Node>, word: string): Node {
  const node = children.get(word) ?? {}
  children.set(word, node)
  return node
}

/** Finds keywords as whole words. They are kept in a tree of words, so more rules do not slow a message down. */
export class Matcher {
  readonly #root: Node = {}
  #longestStem = 0

  constructor(rules: TopicRule[]) {
    for (const { keyword, topics } of rules) {
      const words = tokensOf(keyword)
      const stem = keyword.endsWith('*') ? words.pop() : undefined
      let node = this.#root
      for (const word of words) {
        node.words ??= new Map()
        node = child(node.words, word)
      }
      if (stem) {
        node.stems ??= new Map()
        node = child(node.stems, stem)
        this.#longestStem = Math.max(this.#longestStem, stem.length)
      }
      node.topics = topics
    }
  }

  /** Sorted, so that the same topics always read the same. */
  match(text: string): string[] {
    const found = new Set<string>()
    const take = (node?: Node): void => {
      for (const topic of node?.topics ?? []) found.add(topic)
    }
    let open: Node[] = []
    for (const word of tokensOf(text)) {
      const reached: Node[] = []
      for (const { words, stems } of [this.#root, ...open]) {
        for (let end = Math.min(word.length, this.#longestStem); stems && end; end--)
          take(stems.get(word.slice(0, end)))
        const next = words?.get(word)
        if (next) reached.push(next)
        take(next)
      }
      open = reached
    }
    return [...found].sort()
  }
}
