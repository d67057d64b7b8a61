// The one Trusted Types policy, for Lit's templates and the workers' URLs.
interface Policy {
  createHTML(text: string): string;
  createScriptURL(url: string): string;
}

const RULES: Policy = {
  // Only the fixed parts of the templates come here, never their values.
  createHTML: (text) => text,
  // The `worker-url` attribute comes here too, and must not bring its own code in a data: URL.
  createScriptURL(url: string): string {
    if (/^[\0- ]*data:/i.test(url.replace(/\s/g, ''))) throw new TypeError('A worker cannot come from a data: URL');
    return url;
  },
};

let policy: Policy | undefined;

function ownPolicy(): Policy {
  const { trustedTypes } = globalThis as { trustedTypes?: { createPolicy(name: string, rules: Policy): Policy } };
  try {
    return (policy ??= trustedTypes?.createPolicy('apv-player', RULES) ?? RULES);
  } catch {
    // The page does not allow the name. Plain text still works unless it also requires trusted types.
    return (policy = RULES);
  }
}

export function trustedHtml(text: string): string {
  return ownPolicy().createHTML(text);
}

export function trustedScriptUrl(url: string): string {
  return ownPolicy().createScriptURL(url);
}
