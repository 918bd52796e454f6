export { connectDlsw, LinkError } from "./dlsw-connect.ts";
export { listenDlsw } from "./dlsw-listen.ts";
export type { NodeIdentity } from "./node-identity.ts";
