export { connectTn3270 } from "./connect.ts";
export { listenTn3270, type Tn3270Listener } from "./listen.ts";
