import { type Backend, StaleFailure } from '../backends/backend';
import { LocalBackend } from '../backends/duckdb/localBackend';
import { REASONS } from '../sources/reasons';

/** Like the backend's `visitLines`, for line numbers that a query gave. It fails if they now point into another log. */
export async function visitLoadedLines(backend: Backend, ...visit: Parameters<Backend['visitLines']>): Promise<void> {
  const [file] = visit;
  const dataset = backend instanceof LocalBackend ? backend.dataset : undefined;
  const check = (): void => {
    if (dataset?.wasReplaced(file))
      throw new StaleFailure(`Cannot read ${file}: ${REASONS.changed}. Please try again.`);
  };
  await backend.visitLines(...visit).finally(check);
}
