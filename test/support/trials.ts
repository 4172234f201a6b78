/** Whether this is `npm run test:unit`. Every other way of running the tests is a full run. */
export const IS_QUICK_RUN = process.env.IISLOG_TEST_QUICK === '1';

/** How many rounds a seeded test runs: all of `count`, or a tenth of them in a quick run. */
export const trials = (count: number) => (IS_QUICK_RUN ? Math.ceil(count / 10) : count);
