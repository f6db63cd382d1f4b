import type { Bucket, Storage } from '@google-cloud/storage';
import type { HomeFolder } from '../../runs/deployed';

/** A folder of a bucket, through Google's own client. */
export class BucketFolder implements HomeFolder {
  private readonly bucket: Bucket;
  private readonly prefix: string;

  constructor(
    storage: Storage,
    readonly location: string,
  ) {
    const [bucket = '', ...folders] = location.slice('gs://'.length).split('/');
    this.bucket = storage.bucket(bucket);
    this.prefix = folders.map((folder) => `${folder}/`).join('');
  }

  async list(folder: string): Promise<string[]> {
    const prefix = folder === '' ? this.prefix : `${this.prefix}${folder}/`;
    const names = new Set<string>();
    let pageToken: string | undefined;
    do {
      // Paging by itself, the client would keep the files and drop the folders.
      const [files, , page] = await this.bucket.getFiles({ prefix, delimiter: '/', autoPaginate: false, pageToken });
      const { prefixes = [], nextPageToken } = page as { prefixes?: string[]; nextPageToken?: string };
      for (const name of [...files.map((file) => file.name), ...prefixes]) {
        names.add(name.slice(prefix.length).replace(/\/$/, ''));
      }
      pageToken = nextPageToken;
    } while (pageToken !== undefined);
    return [...names].filter((name) => name !== '').sort();
  }

  async read(key: string): Promise<Buffer | undefined> {
    try {
      const [content] = await this.bucket.file(`${this.prefix}${key}`).download();
      return content;
    } catch (error) {
      if ((error as { code?: unknown }).code === 404) return undefined;
      throw error;
    }
  }

  async write(key: string, text: string): Promise<void> {
    await this.bucket.file(`${this.prefix}${key}`).save(text, { resumable: false });
  }
}
