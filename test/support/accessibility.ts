import axe from 'axe-core'

async function check(colorScheme) {
  // A colour that is still fading would be measured halfway.
  for (const animation of document.getAnimations())
    if (animation.effect.getComputedTiming().endTime !== Number.POSITIVE_INFINITY) animation.finish()
  // Only colours differ between the themes, so the other rules run once.
  const runOnly = colorScheme === 'dark' ? ['color-contrast', 'link-in-text-block'] : undefined
  const { violations } = await window.axe.run({ runOnly, preload: false, resultTypes: ['violations'] })
  return violations.flatMap(({ id, nodes }) =>
    nodes.map(({ target, failureSummary }) => `${colorScheme}: ${id} at ${target}: ${failureSummary}`),
  )
}

/** What axe-core finds on the page as it stands, in the dark and the light theme, one line each. Leaves it light. */
export async function accessibilityFaults(page) {
  if (!(await page.evaluate('Boolean(window.axe)'))) await page.evaluate(axe.source)
  const faults = []
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme })
    faults.push(...(await page.evaluate(check, colorScheme)))
  }
  return faults
}
