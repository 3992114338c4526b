// The large data of generated/prebuilt.js, kept apart from its code so that a start reads only the pieces
// that it uses. They come from the module #bulk: generated/bulk.js, or bin/bulk.ts in the command line.

export class Bulk {
  /** What the code from `bytes` and `text` needs before it. */
  static readonly PREAMBLE: string = `import { piece } from '#bulk';
const bytes = (start, length) => () => piece(start, length);
const text = (start, length) => () => new TextDecoder().decode(piece(start, length));`;

  private readonly pieces: Map<number, Buffer> = new Map();
  private size = 0;

  /** The code of a function that gives these bytes. */
  bytes(data: Uint8Array): string {
    return `bytes(${this.add(Buffer.from(data))})`;
  }

  /** The code of a function that gives this text. */
  text(data: string): string {
    return `text(${this.add(Buffer.from(data))})`;
  }

  contents(): Buffer {
    return Buffer.concat([...this.pieces.values()]);
  }

  /** Node's decoder is many times faster than the loop, which is for browsers. */
  asModule(): string {
    const entries = [...this.pieces].map(([start, data]) => `${start}: "${data.toString('base64')}"`);
    return `const PIECES = {\n${entries.join(',\n')}};
export const piece = (start) => typeof Buffer === 'undefined'
  ? Uint8Array.from(atob(PIECES[start]), (character) => character.charCodeAt(0))
  : Buffer.from(PIECES[start], 'base64');\n`;
  }

  private add(data: Buffer): string {
    const start = this.size;
    this.pieces.set(start, data);
    this.size += data.length;
    return `${start}, ${data.length}`;
  }
}
