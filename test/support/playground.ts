import type { Page } from 'playwright-core';

type Editor = 'operation' | 'variables' | 'request-headers' | 'response';

// Monaco draws only the lines in view, so an editor's text is read and set through its model.
const modelOf = (editor: Editor) => `__MONACO.editor.getModels().find(({ uri }) => uri.path.includes('${editor}.'))`;

export async function playgroundOn(page: Page) {
  const ready = () => page.locator('.result-window .monaco-editor').waitFor();
  await ready();
  const panel = page.getByRole('region', { name: 'Statements' });
  const read = (editor: Editor) => page.evaluate<string>(`${modelOf(editor)}.getValue()`);
  const writing = (editor: Editor, text: string) => `${modelOf(editor)}.setValue(${JSON.stringify(text)})`;
  const write = (editor: Editor, text: string) => page.evaluate(writing(editor, text));
  const button = '.graphiql-execute-button';
  return {
    page,
    panel,
    read,
    write,
    ready,
    tabs: () => page.locator('.graphiql-tab-button').allTextContents(),
    openTab: (title: string) => page.locator('.graphiql-tab-button').getByText(title, { exact: true }).click(),
    press: () => page.locator(button).click(),
    /** Leaves GraphiQL no time to read the new text. */
    writeAndPress: (text: string) =>
      page.evaluate(`${writing('operation', text)}; document.querySelector('${button}').click()`),
    headline: () => panel.getByRole('status').textContent(),
    result: async () => JSON.parse((await read('response')) || 'null'),
    /** Each statement's path, keys and rows. */
    async statements() {
      const rows = await panel.locator('tbody tr').all();
      return Promise.all(rows.map(async (row) => (await row.locator('th, td').allTextContents()).slice(0, 3)));
    },
  };
}
