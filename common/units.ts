/** Formats figures for people, in the same way in findings, hovers and the panel. */

const figure = (value: number): string => String(Number(value.toFixed(Math.abs(value) < 10 ? 1 : 0)));

export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${figure(ms)} ms`;
  if (ms < 120_000) return `${figure(ms / 1000)} s`;
  if (ms < 7_200_000) return `${figure(ms / 60_000)} min`;
  return ms < 4 * 86_400_000 ? `${figure(ms / 3_600_000)} h` : `${figure(ms / 86_400_000)} days`;
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'KB', 'MB', 'GB', 'TB'];
  const step = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${figure(bytes / 1024 ** step)} ${units[step]}`;
}

export function formatShare(fraction: number): string {
  return fraction > 0 && fraction < 0.0005 ? '<0.1%' : `${figure(fraction * 100)}%`;
}

/** "404", or "500.19" with a sub-status. */
export const formatStatus = (status: number | string, substatus?: number | string | null): string =>
  `${status}${substatus ? `.${substatus}` : ''}`;

export const capitalise = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
