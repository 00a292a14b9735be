// Offer names with their titles in a CodeMirror element. A later call replaces the list.
async (id, options) => {
  const { EditorState, StateEffect } = await import("nicegui-codemirror");
  const editor = await getElement(id)?.editorPromise;
  if (!editor) return;
  const isFirst = !editor.completions;
  editor.completions = options;
  if (!isFirst) return;
  const autocomplete = (context) => {
    const word = context.matchBefore(/\w*/);
    const line = context.matchBefore(/.*/).text;
    const isProse = /#|^\s*(- )?(act|title|cite|note|source|quote|hint|warning|case|working):/.test(line);
    const isName = /^[a-z]\w/i.test(word.text) && line.includes(":") && !isProse;
    return context.explicit || isName ? { from: word.from, options: editor.completions, validFor: /^\w*$/ } : null;
  };
  editor.dispatch({ effects: StateEffect.appendConfig.of(EditorState.languageData.of(() => [{ autocomplete }])) });
}
