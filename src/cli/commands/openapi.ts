import { openApiDocument } from "../../api/openapi/document.ts";
import { loadCatalog } from "../../catalog/load.ts";

export function openapi(options: { readonly config: string }): void {
  console.log(JSON.stringify(openApiDocument(loadCatalog(options.config)), null, 2));
}
