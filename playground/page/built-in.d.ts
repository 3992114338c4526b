// What scripts/playground.ts puts into the page.

declare const EXAMPLES: readonly { readonly name: string; readonly text: string; readonly dialect: string }[];
/** The text of each of the compiler's tables, by the name of its file. */
declare const TABLE_FILES: Readonly<Record<string, string>>;
declare const KEYWORDS: readonly string[];
