/**
 * The first records of ACCOUNTS.
 * @type {import("hostlink/sandbox").Seed}
 */
export default function* accounts({ copybook }) {
  const account = copybook("../copybooks/ACCOUNT.cpy");
  for (let accountId = 1; accountId <= 1000; accountId++) {
    yield account.encode({ accountId, balance: "1000.00", currencyCode: "USD" });
  }
}
