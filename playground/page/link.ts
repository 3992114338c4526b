// The program in the link's fragment, which a browser sends to no server: deflated, in URL-safe base 64.

export interface Saved {
  readonly text: string;
  readonly language: string;
  readonly optimise: boolean;
}

async function through(stream: CompressionStream | DecompressionStream, data: BlobPart): Promise<ArrayBuffer> {
  return new Response(new Blob([data]).stream().pipeThrough(stream)).arrayBuffer();
}

export async function toFragment({ text, language, optimise }: Saved): Promise<string> {
  const bytes = new Uint8Array(await through(new CompressionStream('deflate'), text));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  const source = base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  return `#${new URLSearchParams({ language, O: optimise ? '1' : '0', source })}`;
}

/** Nothing if the fragment has no program. It throws if the program is damaged. */
export async function fromFragment(fragment: string): Promise<Saved | undefined> {
  const fields = new URLSearchParams(fragment.slice(1));
  const source = fields.get('source');
  if (source === null) return undefined;
  const bytes = Uint8Array.from(atob(source.replaceAll('-', '+').replaceAll('_', '/')), (c) => c.charCodeAt(0));
  const text = new TextDecoder().decode(await through(new DecompressionStream('deflate'), bytes));
  return { text, language: fields.get('language') ?? '', optimise: fields.get('O') !== '0' };
}
