import { buffer } from 'node:stream/consumers';
import yazl from 'yazl';
import type { Contents } from './workspace';

export function zipOf(contents: Contents, options = {}): Promise<Buffer> {
  const zip = new yazl.ZipFile();
  for (const [name, content] of Object.entries(contents)) zip.addBuffer(Buffer.from(content), name, options);
  zip.end();
  return buffer(zip.outputStream);
}
