import { setFlagsFromString } from 'node:v8';

/** Bytes of bytecode that a function runs between two looks at whether it is hot. V8's own value is 67,584. */
const INTERRUPT_BUDGET = 500_000;

/**
 * The V8 of Node 20 optimises code so early that compiling it takes a quarter of the processor time of a short command.
 * Later versions wait longer, and lack this flag. Call it late: once a flag has changed, Node loads its own modules slowly.
 */
export function optimizeLater(): void {
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString(`--interrupt-budget=${INTERRUPT_BUDGET}`);
}
