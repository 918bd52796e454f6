import { resolve } from "node:path";
import type { Catalog, System } from "./catalog.ts";
import { check, named, section } from "./check.ts";
import { connectorSection, connectorSettings } from "./connector.ts";
import { checkRoutesDiffer } from "./routes.ts";
import { serviceName, serviceSection, toService } from "./services.ts";
import { Site } from "./site.ts";
import { luwsSection, stateSection } from "./state.ts";
import { systemName, systemSection, toSystem } from "./systems.ts";
import { terminalsSection } from "./terminals.ts";
import { oneOrMore, text } from "./values.ts";
import { type Environment, YamlFile } from "./yaml-file.ts";

const configSchema = section({
  api: section({
    title: text().default("hostlink"),
    version: text().default("1"),
    description: text().optional(),
  }).prefault({}),
  copyPath: oneOrMore(text()).default([]),
  state: stateSection,
  luws: luwsSection,
  terminals: terminalsSection,
  connector: connectorSection,
  systems: named(systemName, systemSection),
  services: named(serviceName, serviceSection),
});

/** Reads and checks a hostlink.yaml and its copybooks. A mistake is thrown as a UserError. */
export function loadCatalog(file: string, environment: Environment = process.env): Catalog {
  const yaml = new YamlFile(file, environment);
  const site = new Site(yaml, file);
  const config = check(yaml, configSchema);
  const [defaultSystem] = config.systems.keys();
  if (defaultSystem === undefined) throw site.at("systems").error("needs at least one system");

  const copyPath = config.copyPath.map((folder, index) => site.at("copyPath", index).existingFolder(folder));
  const systems = new Map<string, System>();
  for (const [name, system] of config.systems) {
    const served = [...config.services.values()].filter((service) => (service.system ?? defaultSystem) === name);
    systems.set(name, toSystem(name, system, { services: served, copyPath }, site.at("systems", name)));
  }
  const services = new Map(
    [...config.services].map(([name, service]) => {
      const here = site.at("services", name);
      const system = here.at("system").lookUp("system", service.system ?? defaultSystem, systems);
      return [name, toService(name, service, system, here)];
    }),
  );
  checkRoutesDiffer(services.values(), site.at("services"));
  const connector = connectorSettings(config.connector, site.at("connector"));
  return {
    connector,
    file: resolve(file),
    api: config.api,
    systems,
    services,
    state: config.state,
    luws: config.luws,
    terminals: config.terminals,
  };
}
