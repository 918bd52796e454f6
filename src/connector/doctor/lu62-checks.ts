import type { Lu62Settings } from "../../catalog/catalog.ts";
import type { LinkError } from "../../sna/io/dlsw-socket.ts";

// The definitions behind each step of an LU 6.2 link, with the values that they must have.

const hex = (value: number, digits: number): string => value.toString(16).toUpperCase().padStart(digits, "0");
const netid = (name: string): string => name.slice(0, name.indexOf("."));
export const unqualified = (name: string): string => name.slice(name.indexOf(".") + 1);

/** In the words of a VTAM PU statement. */
export function nodeOperands({ nodeId, cpName }: Lu62Settings): string {
  const digits = hex(nodeId, 8);
  return `IDBLK=${digits.slice(0, 3)},IDNUM=${digits.slice(3)},CPNAME=${unqualified(cpName)}`;
}

export function stationOf({ partnerMac, partnerSap }: Lu62Settings): string {
  return `MAC ${partnerMac}, SAP ${hex(partnerSap, 2)}`;
}

export function linkChecks(step: LinkError["step"], settings: Lu62Settings): string[] {
  const { dlsw, partnerMac, partnerSap } = settings;
  const peer = "Router: it must have this machine as a DLSw remote peer, or accept any peer";
  switch (step) {
    case "tcp":
      return [
        `hostlink.yaml: lu62.dlsw must name a DLSw router, and now names ${dlsw.host}:${dlsw.port}`,
        peer,
        `Firewalls: TCP to port ${dlsw.port}${dlsw.listen ? `, and back to our port ${dlsw.listen.port}` : ""}`,
      ];
    case "capabilities":
      return [peer, "hostlink.yaml: a router that knows only RFC 1795 needs port 2065 and lu62.dlsw.listen"];
    case "circuit":
      return [
        `hostlink.yaml: lu62.partnerMac, now ${partnerMac}, must be the host adapter's, in token-ring bit order`,
        `VTAM: the XCA major node must be active, with SAPADDR=${partnerSap} on its PORT and ANSWER=ON on its GROUP`,
        "Router: it must bridge DLSw to the adapter's LAN",
      ];
    case "xid":
      return [
        `VTAM: a switched major node must have an active PU with ${nodeOperands(settings)}`,
        "VTAM: that PU must not be connected already, as it is while a connector uses this identity",
      ];
  }
}

export function bindChecks({ localLu, partnerLu }: Lu62Settings): string[] {
  return [
    `VTAM: APPL ${unqualified(partnerLu)} in network ${netid(partnerLu)} must be active, with PARSESS=YES`,
    `VTAM: the PU must have LU ${unqualified(localLu)} with LOCADDR=0, and SNASVCMG in its MODETAB`,
    `CSD: the CONNECTION with NETNAME(${unqualified(localLu)}) must be in service, with PROTOCOL(APPC), SINGLESESS(NO) and BINDSECURITY(NO)`,
  ];
}

export function cnosChecks({ localLu, mode, sessions }: Lu62Settings): string[] {
  return [
    `CSD: the CONNECTION with NETNAME(${unqualified(localLu)}) needs SESSIONS with MODENAME(${mode}), and MAXIMUM(${sessions},0) for the sessions that we ask for`,
    "CSD: group DFHISC must be installed, and the region must have ISC=YES",
  ];
}

export function modeChecks({ localLu, partnerLu, mode }: Lu62Settings): string[] {
  return [
    `VTAM: MODEENT LOGMODE=${mode} must be in the MODETAB of both ${unqualified(localLu)} and ${unqualified(partnerLu)}`,
    `CSD: the SESSIONS with MODENAME(${mode}) must be available, and their SENDSIZE and RECEIVESIZE at least 256`,
  ];
}
