import type { BlobProperties } from '@azure/storage-blob';
import { Failure } from '../../../common/failure';
import type { Work } from '../../../common/protocol/catalog';
import { counted } from '../../../common/units';
import { type Container, withStallTimeout } from './container';
import { readErrorCode, isRefusal } from './failures';

export interface ListedBlob {
  container: Container;
  name: string;
  size: number;
  etag: string;
  modified: number;
  /** The creation time of an append blob. Its existing content cannot change as long as this stays the same. */
  appendedSince?: number;
  isArchived: boolean;
}

/** This is below Azure's limit of 5,000, so that progress is shown and cancelling is quick. */
export const PAGE_SIZE = 1000;

/** A listing returns the ETag without quotes, and a download returns it with quotes. */
export const bareEtag = (etag = ''): string => etag.replaceAll('"', '');

type Properties = Partial<
  Pick<BlobProperties, 'contentLength' | 'etag' | 'lastModified' | 'createdOn' | 'blobType'>
> & { accessTier?: string };

function listed(container: Container, name: string, properties: Properties): ListedBlob {
  return {
    container,
    name,
    size: properties.contentLength ?? 0,
    etag: bareEtag(properties.etag),
    modified: properties.lastModified?.getTime() ?? Infinity,
    appendedSince: properties.blobType === 'AppendBlob' ? (properties.createdOn?.getTime() ?? 0) : undefined,
    isArchived: properties.accessTier === 'Archive',
  };
}

/** Lists the blob or folder that the prefix names or, if there is neither, the blobs whose names start with it. */
export async function listBlobs(container: Container, work: Work): Promise<ListedBlob[]> {
  const { prefix, shown } = container.address;
  const isSasForOneBlob = new URLSearchParams(container.access.sas).get('sr') === 'b';
  if (isSasForOneBlob) return namedBlob(container, work);
  try {
    return await underPrefix(container, work);
  } catch (refusal) {
    if (!prefix || !isRefusal(refusal)) throw refusal;
    // Reading and listing are separate rights, in a public container too.
    const blobs = await namedBlob(container, work).catch((error: unknown) => {
      if (readErrorCode(error) === 'BlobNotFound') return [];
      // Prefer the first error, because a response to HEAD has less detail.
      throw isRefusal(error) ? refusal : error;
    });
    if (blobs.length > 0) return blobs;
    throw new Failure(
      `${shown} is not a blob, and blobs there may be read but not listed. Give the address of one blob, or get the right to list.`,
    );
  }
}

async function namedBlob(container: Container, { signal }: Work): Promise<ListedBlob[]> {
  const { prefix } = container.address;
  const blob = container.client.getBlobClient(prefix);
  const properties = await withStallTimeout(signal, (abortSignal) => blob.getProperties({ abortSignal }));
  return properties.metadata?.hdi_isfolder === 'true' ? [] : [listed(container, prefix, properties)];
}

async function underPrefix(container: Container, work: Work): Promise<ListedBlob[]> {
  const { prefix } = container.address;
  const blobs: ListedBlob[] = [];
  await withStallTimeout(work.signal, async (abortSignal, alive) => {
    const pages = container.client.listBlobsFlat({ prefix, abortSignal }).byPage({ maxPageSize: PAGE_SIZE });
    for await (const { segment } of pages) {
      alive();
      // Data Lake lists each folder as an empty blob.
      for (const { name, properties } of segment.blobItems)
        if (properties.contentLength) blobs.push(listed(container, name, properties));
      work.progress?.({ message: `Looking for logs: ${counted(blobs.length, 'blob')}` });
    }
  });
  const inside = blobs.filter(({ name }) => name === prefix || name.startsWith(`${prefix}/`));
  return inside.length > 0 ? inside : blobs;
}
