// A Mantine text field hands its text to Dash only after a timer, and a busy page takes keys and
// clicks first. A callback would then read the old text, so its request gets what the field shows.
(() => {
  const typedIn = new Map(); // by id, until Dash is seen to hold the field's text

  document.addEventListener("input", ({ target }) => {
    if (target.matches(".mantine-TextInput-input, .mantine-Textarea-input")) typedIn.set(target.id, target);
  }, true);

  // An Input is left alone: its callback is called again when the text comes.
  function addTypedText({ inputs = [], state = [] }) {
    for (const part of [...inputs, ...state].flat()) {
      const field = part?.property === "value" && typedIn.get(window.dash_component_api.stringifyId(part.id));
      if (!field) continue;
      if (!field.isConnected || part.value === field.value) typedIn.delete(field.id);
      else if (state.flat().includes(part)) part.value = field.value;
    }
  }
  window.headraceTyping = { addTypedText };
})();
