"""Cuts plotly.js down to the kinds of chart that Premia draws, which is a quarter of its size.

Plotly publishes such partial builds only on npm, which a Python install cannot count on. The whole
build, in the `plotly` package, is a list of modules, each written as `var name=W(…);` and loaded
by a call `name()`. The last one loads the core and registers every kind of chart. With the other
kinds struck from that list, the modules that nothing calls any more can be left out.
"""

import re
from importlib import resources

_KINDS = ("bar", "heatmap")  # beside lines and dots, which are in the core
_TRIED = "plotly.js v4.1.1"  # another build may be laid out otherwise, and is served whole
_MODULE = re.compile(r"(?=var [\w$]+=W\((?:\([\w$,]*\)|[\w$]+)=>)")
_CALL = re.compile(r"(?<![\w$.])([\w$]+)\(\)")
_REGISTER = re.compile(r"(?<=\.register\(\[)[^\]]+")


def plotly_script() -> str:
    """Return plotly.js, without the kinds of chart that no page uses."""
    whole = resources.files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8")
    if _TRIED not in whole[:100]:
        return whole
    opening, *parts, last = _MODULE.split(whole)
    modules = {part[len("var ") : part.index("=")]: part for part in parts}

    def is_drawn(call: str) -> bool:
        definition = modules[_CALL.findall(modules[call.removesuffix("()")])[0]]
        return any(f'name:"{kind}"' in definition for kind in _KINDS)

    def only_drawn(listed: re.Match[str]) -> str:
        return ",".join(call for call in listed[0].split(",") if is_drawn(call))

    last = _REGISTER.sub(only_drawn, last, count=1)
    needed, unread = set[str](), [last]
    while unread:
        called = set(_CALL.findall(unread.pop())) & modules.keys() - needed
        needed |= called
        unread += [modules[name] for name in called]
    return "".join([opening, *(text for name, text in modules.items() if name in needed), last])
