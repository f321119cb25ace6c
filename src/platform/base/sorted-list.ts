/** Items in the order of two numbers each, which must stay as they are while the item is listed. */
export class SortedList<Item> {
  readonly #items: Item[] = []

  constructor(
    private readonly key: (item: Item) => number,
    private readonly tieBreak: (item: Item) => number = () => 0,
  ) {}

  get first(): Item | undefined {
    return this.#items[0]
  }

  add(item: Item): void {
    this.#items.splice(this.#placeOf(item), 0, item)
  }

  delete(item: Item): void {
    const at = this.#placeOf(item)
    if (this.#items[at] === item) this.#items.splice(at, 1)
  }

  [Symbol.iterator](): Iterator<Item> {
    return this.#items.values()
  }

  #placeOf(item: Item): number {
    let low = 0
    let high = this.#items.length
    while (low < high) {
      const middle = (low + high) >>> 1
      const other = this.#items[middle] as Item
      if ((this.key(other) - this.key(item) || this.tieBreak(other) - this.tieBreak(item)) < 0) low = middle + 1
      else high = middle
    }
    return low
  }
}
