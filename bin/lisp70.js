#!/usr/bin/env node
import { load } from './launcher.js';

await load().main(process.argv.slice(2));
