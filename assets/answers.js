// Dash drops an outdated answer, unless its callback has an ALL output. These hooks drop those
// too, when they arrive after a newer one.
window.headraceHooks = (() => {
  const turns = new WeakMap();
  const newestShown = new Map();
  let asked = 0;
  return {
    request_pre(request) {
      window.headraceEdits.addRecentEdits(request);
      turns.set(request, ++asked);
    },
    request_post(request, answer) {
      if (!request.output.includes('["ALL"]')) return;
      if (turns.get(request) < newestShown.get(request.output)) {
        for (const id of Object.keys(answer ?? {})) delete answer[id];
      } else {
        newestShown.set(request.output, turns.get(request));
      }
    },
  };
})();
