import { readFileSync, renameSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { renamePatiently } from '../../server/cache/rename';
import { workspace } from '../support/workspace';

// Only Windows lets one program block another's rename, so the refusals are made up here.
vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  return { ...fs, renameSync: vi.fn(fs.renameSync) };
});
afterEach(() => void vi.mocked(renameSync).mockReset());

const refusal = (code: string) => () => {
  throw Object.assign(new Error(code), { code });
};

test('a rename that is blocked for a while goes through', () => {
  const { at } = workspace({ draft: 'new', target: 'old' });
  for (const code of ['EPERM', 'EBUSY', 'EACCES']) vi.mocked(renameSync).mockImplementationOnce(refusal(code));
  renamePatiently(at('draft'), at('target'));
  expect(readFileSync(at('target'), 'utf8')).toBe('new');
});

test('one that stays blocked fails with its cause, and any other failure at once', () => {
  const { at } = workspace();
  expect(() => renamePatiently(at('gone'), at('target'))).toThrow(/ENOENT/);
  expect(renameSync).toHaveBeenCalledTimes(1);
  vi.mocked(renameSync).mockImplementation(refusal('EBUSY'));
  // Skips the pauses between the attempts.
  vi.spyOn(Atomics, 'wait').mockReturnValue('timed-out');
  expect(() => renamePatiently(at('draft'), at('target'))).toThrow(/EBUSY/);
});
