/** Matroska has ISO 639-2's bibliographic codes, which not every browser knows. These differ from the usual ones. */
const TAGS: ReadonlyMap<string, string> = new Map(
  'alb:sq arm:hy baq:eu bur:my chi:zh cze:cs dut:nl fre:fr geo:ka ger:de gre:el ice:is mac:mk mao:mi may:ms per:fa rum:ro slo:sk tib:bo wel:cy'
    .split(' ')
    .map((pair) => pair.split(':') as [string, string]),
);

export function trackLanguage(code: string, tag: string | undefined): { code: string; tag?: string } {
  return { code, tag: tag || TAGS.get(code) };
}
