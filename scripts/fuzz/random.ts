// A seeded source of choices, so that any input can be made again from its seed.

export class Random {
  constructor(private state: number) {}

  /** A whole number from 0 to `bound - 1`. */
  below(bound: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) % bound;
  }

  oneIn(n: number): boolean {
    return this.below(n) === 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** One of the words of a text. */
  word(words: string): string {
    return this.pick(words.trim().split(/\s+/));
  }

  /** Up to `most` things, with spaces between. */
  some(most: number, make: () => string, separator: string = ' '): string {
    return Array.from({ length: this.below(most + 1) }, make).join(separator);
  }
}
