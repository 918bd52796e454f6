import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join, sep } from "node:path";
import { refuse, type SourcePlace } from "./place.ts";

/** Copybooks come before programs, which often share a member's name. */
const EXTENSIONS = ["", ".cpy", ".copy", ".cpb", ".cbk", ".dcl", ".inc", ".cbl", ".cob", ".cobol", ".txt"];

export interface Member {
  readonly name: string;
  /** COPY name OF library. */
  readonly library?: string | undefined;
  readonly place: SourcePlace;
}

export interface MemberFile {
  readonly path: string;
  /** With links resolved, so that one file has one name. */
  readonly real: string;
}

/** Finds COPY members in any letter case, and never outside the folders that it is given. */
export class Library {
  readonly #listings = new Map<string, Map<string, string[]>>();

  /** The files that could be the member, best first. */
  *find({ name, library, place }: Member, folders: string[]): Generator<MemberFile> {
    const steps = stepsOf(name, place);
    const file = steps.pop() ?? "";
    const routes = folders.map((folder) => ({ folder, steps }));
    if (library !== undefined) {
      const named = routes.filter(({ folder }) => basename(folder).toUpperCase() === library.toUpperCase());
      const inner = [...stepsOf(library, place), ...steps];
      routes.unshift(...folders.map((folder) => ({ folder, steps: inner })), ...named);
    }
    for (const route of routes) {
      let folder: string | undefined = route.folder;
      for (const step of route.steps) folder &&= this.#child(folder, step, place);
      for (const extension of EXTENSIONS) {
        const path = folder && this.#child(folder, file + extension, place);
        if (!path || !isFile(path)) continue;
        const real = realpathSync(path);
        if (!folders.some((root) => holds(root, real))) {
          refuse(place, `${path} is a link that leaves the search path; add its target's folder to copyPath`);
        }
        yield { path, real };
      }
    }
  }

  #child(folder: string, name: string, place: SourcePlace): string | undefined {
    const names = this.#list(folder).get(name.toUpperCase()) ?? [];
    if (names.includes(name)) return join(folder, name);
    if (names.length > 1) refuse(place, `${names.join(" and ")} in ${folder} differ only in letter case`);
    return names[0] && join(folder, names[0]);
  }

  #list(folder: string): Map<string, string[]> {
    const known = this.#listings.get(folder);
    if (known) return known;
    const listing = new Map<string, string[]>();
    for (const name of namesIn(folder))
      listing.set(name.toUpperCase(), [...(listing.get(name.toUpperCase()) ?? []), name]);
    this.#listings.set(folder, listing);
    return listing;
  }
}

function stepsOf(name: string, place: SourcePlace): string[] {
  const steps = name.split(/[\\/]/).filter((step) => step !== ".");
  if (steps.includes("..") || /^([\\/]|[a-z]:)/i.test(name)) {
    refuse(place, `${name} lies outside the search path; name the member alone, and add its folder to copyPath`);
  }
  return steps;
}

/** A folder that cannot be listed holds no members. */
function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** False too for a broken or circular link. */
function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function holds(folder: string, real: string): boolean {
  try {
    return real.startsWith(join(realpathSync(folder), sep));
  } catch {
    return false;
  }
}
