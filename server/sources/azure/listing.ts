import type { BlobProperties } from '@azure/storage-blob';
import type { Work } from '../../../common/protocol/catalog';
import { counted } from '../../../common/units';
import { type Container, unlessSilent } from './container';

export interface ListedBlob {
  container: Container;
  name: string;
  size: number;
  etag: string;
  modified: number;
  /** Set for an append blob, which keeps its content for as long as this stays the same. */
  appendedSince?: number;
  isArchived: boolean;
}

/** Below Azure's limit of 5,000, so that progress shows and a cancel is quick. */
export const PAGE_SIZE = 1000;

/** A listing gives it bare, and a download in quotes. */
export const bareEtag = (etag = ''): string => etag.replaceAll('"', '');

type Properties = Partial<
  Pick<BlobProperties, 'contentLength' | 'etag' | 'lastModified' | 'createdOn' | 'blobType'>
> & { accessTier?: string };

/** The blob or folder that the prefix names; when there is neither, the blobs whose names start with it. */
export async function listBlobs(container: Container, work: Work): Promise<ListedBlob[]> {
  const { client, address } = container;
  const { prefix } = address;
  const listed = (name: string, properties: Properties): ListedBlob => ({
    container,
    name,
    size: properties.contentLength ?? 0,
    etag: bareEtag(properties.etag),
    modified: properties.lastModified?.getTime() ?? Infinity,
    appendedSince: properties.blobType === 'AppendBlob' ? (properties.createdOn?.getTime() ?? 0) : undefined,
    isArchived: properties.accessTier === 'Archive',
  });
  const blobs: ListedBlob[] = [];
  await unlessSilent(work.signal, async (abortSignal, alive) => {
    if (container.isForOneBlob)
      blobs.push(listed(prefix, await client.getBlobClient(prefix).getProperties({ abortSignal })));
    else {
      for await (const { segment } of client
        .listBlobsFlat({ prefix, abortSignal })
        .byPage({ maxPageSize: PAGE_SIZE })) {
        alive();
        // Data Lake lists each folder as an empty blob.
        for (const { name, properties } of segment.blobItems)
          if (properties.contentLength) blobs.push(listed(name, properties));
        work.progress?.({ message: `Looking for logs: ${counted(blobs.length, 'blob')}` });
      }
    }
  });
  const inside = blobs.filter(({ name }) => name === prefix || name.startsWith(`${prefix}/`));
  return inside.length > 0 ? inside : blobs;
}
