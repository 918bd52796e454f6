import type { MessageName } from "./message.ts";

/**
 * The states of RFC 1795, section 5. Our station is inside the switch and answers at once, so the states that wait
 * for a local data link fall away. DRAINING is ours: the link is closed and its last PIUs wait for a grant.
 */
export type CircuitState =
  | "DISCONNECTED"
  | "CIRCUIT_START"
  | "CIRCUIT_PENDING"
  | "CIRCUIT_ESTABLISHED"
  | "CONNECT_PENDING"
  | "CONNECTED"
  | "DRAINING"
  | "DISCONNECT_PENDING";

export type CircuitAction =
  | "answerReach"
  | "acknowledgeReach"
  | "negotiate"
  | "answerXid"
  | "acceptContact"
  | "confirmContact"
  | "activate"
  | "deliver"
  | "restart"
  | "answerTest"
  | "acceptHalt"
  | "confirmHalt"
  | "refuse"
  | "none";

/** The action, and the next state if it changes. */
type Transitions = Partial<Record<MessageName, readonly [CircuitAction, CircuitState?]>>;

const HALTS: Transitions = {
  HALT_DL: ["confirmHalt", "DISCONNECTED"],
  HALT_DL_NOACK: ["acceptHalt", "DISCONNECTED"],
};

const ESTABLISHED: Transitions = {
  ...HALTS,
  RESTART_DL: ["restart", "CIRCUIT_ESTABLISHED"],
  TEST_CIRCUIT_REQ: ["answerTest"],
  INFOFRAME: ["refuse"],
};

/** A message that a state does not list is dropped, once its flow control byte has been read. */
export const TRANSITIONS: Record<CircuitState, Transitions> = {
  DISCONNECTED: {
    CANUREACH: ["answerReach", "CIRCUIT_PENDING"],
  },
  CIRCUIT_START: {
    ...HALTS,
    ICANREACH: ["acknowledgeReach", "CIRCUIT_ESTABLISHED"],
    // The partner's start crossed ours and won.
    CANUREACH: ["answerReach", "CIRCUIT_PENDING"],
  },
  CIRCUIT_PENDING: {
    ...HALTS,
    REACH_ACK: ["none", "CIRCUIT_ESTABLISHED"],
  },
  CIRCUIT_ESTABLISHED: {
    ...ESTABLISHED,
    XIDFRAME: ["negotiate"],
    CONTACT: ["acceptContact", "CONNECTED"],
  },
  CONNECT_PENDING: {
    ...ESTABLISHED,
    CONTACT: ["acceptContact", "CONNECTED"],
    CONTACTED: ["activate", "CONNECTED"],
  },
  CONNECTED: {
    ...ESTABLISHED,
    INFOFRAME: ["deliver"],
    XIDFRAME: ["answerXid"],
    CONTACT: ["confirmContact"],
  },
  DRAINING: {
    ...HALTS,
  },
  DISCONNECT_PENDING: {
    ...HALTS,
    DL_HALTED: ["none", "DISCONNECTED"],
  },
};
