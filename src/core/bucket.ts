import { patiently } from "../contracts/storage-retries.ts";

/**
 * The bucket, with each call repeated after a passing failure. That is safe because a key is only ever given one
 * content. A stream can be read only once, so its sender must repeat it.
 */
export function patientBucket(bucket: R2Bucket): R2Bucket {
  const put = (...args: Parameters<R2Bucket["put"]>) =>
    args[1] instanceof ReadableStream ? bucket.put(...args) : patiently(() => bucket.put(...args));
  return {
    head: (key) => patiently(() => bucket.head(key)),
    get: (key: string, options?: R2GetOptions) => patiently(() => bucket.get(key, options)),
    put,
    list: (options) => patiently(() => bucket.list(options)),
    delete: (keys) => patiently(() => bucket.delete(keys)),
    createMultipartUpload: (key, options) => patiently(() => bucket.createMultipartUpload(key, options)),
    resumeMultipartUpload: (key, uploadId) => bucket.resumeMultipartUpload(key, uploadId),
  };
}
