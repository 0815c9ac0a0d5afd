/** Like `Promise.all`, but lets every job end first, so that a failure leaves none running. */
export async function allFinished<T extends readonly unknown[] | []>(
  jobs: T,
): Promise<{ -readonly [K in keyof T]: Awaited<T[K]> }> {
  await Promise.allSettled(jobs);
  return Promise.all(jobs);
}
