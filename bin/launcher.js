// Loads the bundled command line with the bytecode that the build cached for it, which saves parsing it and
// compiling its functions at every start. V8 ignores a cache that another version of it made.

const { readFileSync, existsSync } = process.getBuiltinModule?.('node:fs') ?? (await import('node:fs'));
const { createRequire } = process.getBuiltinModule?.('node:module') ?? (await import('node:module'));
const require = createRequire(import.meta.url);
const { Script } = require('node:vm');

export const bundle = new URL('../dist/cli.cjs', import.meta.url);
export const cache = new URL('../dist/cli.cache', import.meta.url);

/** Commander asks for child_process at once but seldom uses it, and it is slow to load. */
function requireLazily(name) {
  return name.endsWith('child_process') ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name);
}

export function load() {
  if (!existsSync(bundle)) {
    console.error('error: lisp70 has not been built; run "npm install" in its folder');
    process.exit(2);
  }
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(readFileSync(bundle, 'latin1'), { filename: bundle.href, cachedData });
  const module = { exports: {} };
  script.runInThisContext()(module, requireLazily, bundle.href);
  return { script, main: module.exports.main };
}
