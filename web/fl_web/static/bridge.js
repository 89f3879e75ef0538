// On the server this follows tab.js in one module: see fl_web.server.

export function render({ model }) {
  model.on("msg:custom", (command) => {
    const warning = perform(JSON.parse(command));
    if (warning) model.send_msg(JSON.stringify({ warning }));
  });
  model.send_msg(JSON.stringify(describeTab()));
  watchStorage((news) => model.send_msg(JSON.stringify(news)));
}
