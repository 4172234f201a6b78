/** Returns the last `count` segments of a path. It may be a Windows path, a Unix path or a URL, on any machine. */
export const lastSegments = (path: string, count: number): string => path.split(/[\\/]/).slice(-count).join('/');

export const baseName = (path: string): string => lastSegments(path, 1);
