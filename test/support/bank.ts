import type { Client } from "./http.ts";

/** The bank example's calls, on any client. */
export function bankOn(api: Client) {
  const posting = (service: string) => (accountId: number, amount: number, headers?: Record<string, string>) =>
    api.post(`/v1/services/${service}`, { accountId, amount }, headers);
  return {
    deposit: posting("deposit"),
    withdraw: posting("withdraw"),
    badPosting: posting("badPosting"),
    balance: async (id: number): Promise<number> => (await api.get(`/accounts/${id}`)).body.balance,
    /** Opens a unit of work. `in` is the header that joins it. */
    async open(options?: object) {
      const { body } = await api.post("/v1/luws", options);
      if (!body.token) throw new Error(`no unit of work: ${JSON.stringify(body)}`);
      const path = `/v1/luws/${body.token}`;
      return {
        token: body.token as string,
        path,
        in: { "luw-token": body.token as string },
        commit: () => api.post(`${path}/commit`),
        backout: () => api.post(`${path}/backout`),
        state: async (): Promise<string> => (await api.get(path)).body.state,
      };
    },
  };
}
