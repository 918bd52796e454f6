import { randomInt } from "node:crypto";
import { UserError } from "../../base/user-error.ts";
import type { Station } from "../dlsw/message.ts";
import type { PeerOptions } from "../dlsw/peer.ts";
import { MAX_BTU, MIN_BTU } from "../xid/negotiation.ts";

export interface NodeIdentity {
  /** NETID.NAME */
  cpName: string;
  /** IDBLK and IDNUM, 32 bits. */
  nodeId: number;
  /** 12 hex digits in token-ring order. */
  mac: string;
  sap: number;
}

/** A 16 KB RU with its headers. */
const DEFAULT_MAX_PIU = 16 * 1024 + 9;

export function checkedStation({ mac, sap }: Station): Station {
  if (!/^[0-9a-f]{12}$/i.test(mac)) throw new UserError(`the MAC address "${mac}" is not 12 hex digits`);
  if (!within(sap, 2, 0xfe) || sap % 2 !== 0) throw new UserError(`the SAP ${sap} is not an even number from 2 to 254`);
  return { mac: mac.toUpperCase(), sap };
}

export function checkedLocal(node: NodeIdentity, maxPiu: number = DEFAULT_MAX_PIU): PeerOptions["local"] {
  const { cpName, nodeId } = node;
  if (!/^[A-Z0-9@#$]{1,8}\.[A-Z0-9@#$]{1,8}$/i.test(cpName)) {
    throw new UserError(`the CP name "${cpName}" is not NETID.NAME, with up to 8 letters or digits in each part`);
  }
  if (!within(nodeId, 0, 0xffffffff)) throw new UserError(`the node id ${nodeId} does not fit 32 bits`);
  if (!within(maxPiu, MIN_BTU, MAX_BTU)) {
    throw new UserError(`the longest PIU must be ${MIN_BTU} to ${MAX_BTU} bytes, not ${maxPiu}`);
  }
  return { ...checkedStation(node), cpName: cpName.toUpperCase(), nodeId, maxPiu, random: () => randomInt(2 ** 32) };
}

function within(value: number, low: number, high: number): boolean {
  return Number.isInteger(value) && value >= low && value <= high;
}
