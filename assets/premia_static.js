/* Draws markup that no callback touches, without Dash's wrapper around each element. */
(() => {
  "use strict";
  const { createElement } = window.React;

  function draw(node) {
    if (!node?.namespace) return node;
    const { children, ...props } = node.props;
    const kind = node.namespace === "dash_html_components" ? node.type.toLowerCase() : window[node.namespace][node.type];
    if (node.namespace === "dash_mantine_components") props.setProps = () => {};
    return createElement(kind, props, ...[children ?? []].flat(Infinity).map(draw));
  }

  (window.premia_components ??= {}).Static = ({ tree }) => draw(tree);
})();
